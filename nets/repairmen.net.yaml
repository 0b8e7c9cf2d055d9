# A first net: machines wait for repairmen, at rates that follow the marking
#
# All data is invented. Try: eoopn solve repairmen.net.yaml --set repairmen=3
name: Machines and repairmen
time_unit: h
parameters: {machines: 8, repairmen: 2, life: 50, repair: 6}
places: {up: machines, down: 0}
transitions:
  fail: {take: up, put: down, delay: {rate: up / life}}
  mend: {take: down, put: up, delay: {mean: repair}, servers: repairmen}
measures:
  working: {mean: up}
  waiting: {mean: "max(down - repairmen, 0)"}
  repairs: {firings: mend}
  half_down: {time_to: down >= machines / 2}
