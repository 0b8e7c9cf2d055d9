# A coloured net built of templates, one in a file of its own: gears and shafts take different routes
#
# All data is invented. Each job is turned; a gear is then milled, and again until it passes its inspection.
name: Job shop
time_unit: h
parameters: {gears: 2, shafts: 1, rework: 0.2}
templates:
  station: job-shop-station.net.yaml
  inspected:
    parameters: {time: 1}
    ports: [inbox, outbox]
    places: {made: 0}
    subnets:
      machine: {template: station, set: {time: time}, wires: {outbox: made}}
    transitions:
      inspect: {take: made, branches: [{chance: rework, put: inbox}, {put: outbox}]}
places:
  planned:
    - {token: {id: gear, size: 1}, count: gears}
    - {token: {id: shaft, size: 3}, count: shafts}
  to turn: 0
  turned: 0
  to mill: 0
subnets:
  lathe: {template: station, set: {time: 30 min}, wires: {inbox: to turn, outbox: turned}}
  mill: {template: inspected, set: {time: 1 h}, wires: {inbox: to mill, outbox: planned}}
transitions:
  order: {take: planned, put: to turn, delay: {by: id, values: {gear: {mean: 4}, shaft: {mean: 6}}}, servers: inf}
  pass on: {take: {turned: {match: gear}}, put: to mill}
  ship: {take: {turned: {match: shaft}}, put: planned}
measures:
  gear_rate: {firings: pass on}
  shaft_rate: {firings: ship}
  gears_in_shop: {mean: 'gears - tokens(planned, id == "gear")'}
