# A net whose subnets fire together: cards limit the work in four cells of a kanban line
#
# A part is split between two cells, and joined again in the last. The rates are invented.
# With 1, 2 and 3 cards there are 160, 4,600 and 58,400 markings, as in the PRISM benchmark suite's kanban.
name: Kanban line
time_unit: h
parameters: {cards: 2, faulty: 0.25}
templates:
  cell:
    parameters: {pace: 1}
    places: {free: cards, machining: 0, rework: 0, done: 0}
    transitions:
      machine:
        take: machining
        delay: {rate: pace}
        branches: [{chance: faulty, put: rework}, {put: done}]
      redo: {take: rework, put: machining, delay: {rate: 0.5}}
subnets:
  cut: {template: cell, set: {pace: 2}}
  drill: {template: cell, set: {pace: 1.5}}
  bend: {template: cell}
  weld: {template: cell, set: {pace: 2}}
transitions:
  enter: {take: cut/free, put: cut/machining, delay: {rate: 1}}
  split:
    take: [cut/done, drill/free, bend/free]
    put: [cut/free, drill/machining, bend/machining]
    delay: {rate: 3}
  join:
    take: [drill/done, bend/done, weld/free]
    put: [drill/free, bend/free, weld/machining]
    delay: {rate: 3}
  leave: {take: weld/done, put: weld/free, delay: {rate: 4}}
measures:
  throughput: {firings: leave}
  blocked: {mean: 'tokens("cut/free") == 0'}
