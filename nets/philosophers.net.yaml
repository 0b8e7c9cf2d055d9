# A net with a template and ports: five philosophers share five forks
#
# All data is invented. Each takes both forks at once, so none waits for ever.
name: Dining philosophers
time_unit: min
parameters: {thought: 30, meal: 20}
templates:
  philosopher:
    ports: [left, right]
    places: {thinking: 1, hungry: 0, eating: 0}
    transitions:
      think: {take: thinking, put: hungry, delay: {mean: thought}}
      begin: {take: [hungry, left, right], put: eating}
      eat: {take: eating, put: [thinking, left, right], delay: {mean: meal}}
places: {fork1: 1, fork2: 1, fork3: 1, fork4: 1, fork5: 1}
subnets:
  Plato: {template: philosopher, wires: {left: fork1, right: fork2}}
  Hypatia: {template: philosopher, wires: {left: fork2, right: fork3}}
  Confucius: {template: philosopher, wires: {left: fork3, right: fork4}}
  Avicenna: {template: philosopher, wires: {left: fork4, right: fork5}}
  Arendt: {template: philosopher, wires: {left: fork5, right: fork1}}
measures:
  eating: {mean: (5 - fork1 - fork2 - fork3 - fork4 - fork5) / 2}
  hungry: {mean: 'tokens("Plato/hungry")'}
  meals: {firings: Plato/eat}
