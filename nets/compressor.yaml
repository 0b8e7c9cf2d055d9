# Components from a spreadsheet: a parts list in years, FIT and Weibull parameters
#
# All data is invented. The components are in compressor-parts.csv, which must lie beside this file.
name: Compressor train
time_unit: h
components: compressor-parts.csv
phases:
  - {name: start, duration: 2, works: all(oil_pumps) & motor & compressor & controller}
  - {name: run, duration: 30 days, works: any(oil_pumps) & motor & compressor & controller & cooler}
