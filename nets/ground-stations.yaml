# Twelve satellites' daily passes compete for five ground stations: try each allocation rule
#
# All data is invented. Each station has two antennas, two receivers, a transmitter, mains with a standby
# generator, and a link to the control centre: 40 components in all. A pass can use either of the two stations
# in view, and gives way to a more important one.
format: 1
name: Ground-station network, one week
time_unit: h
allocation: on_demand
horizon: 7 days
parameters: {antenna_mtbf: 400, north_crews: 1, south_crews: 1}
crews: {north: north_crews, south: south_crews}

components:
  arctic_ant1: &antenna {failure: {mean: antenna_mtbf}, idle_failure: {mean: 4000}, repair: {mean: 12}, crew: north}
  arctic_ant2: *antenna
  arctic_rx1: &receiver {failure: {mean: 1500}, idle_failure: same, repair: {mean: 4}, crew: north}
  arctic_rx2: *receiver
  arctic_tx: &transmitter {failure: {mean: 300}, repair: {mean: 8}, crew: north}
  arctic_mains: &mains {failure: {mean: 900}, idle_failure: same, repair: {mean: 3}}
  arctic_gen: &generator {failure: {mean: 200}, repair: {mean: 24}, crew: north}
  arctic_link: &link {failure: {mean: 1200}, idle_failure: same, repair: {mean: 2}}
  atlantic_ant1: *antenna
  atlantic_ant2: *antenna
  atlantic_rx1: *receiver
  atlantic_rx2: *receiver
  atlantic_tx: *transmitter
  atlantic_mains: *mains
  atlantic_gen: *generator
  atlantic_link: *link
  desert_ant1: {<<: *antenna, crew: south}
  desert_ant2: {<<: *antenna, crew: south}
  desert_rx1: {<<: *receiver, crew: south}
  desert_rx2: {<<: *receiver, crew: south}
  desert_tx: {<<: *transmitter, crew: south}
  desert_mains: *mains
  desert_gen: {<<: *generator, crew: south}
  desert_link: *link
  pacific_ant1: {<<: *antenna, crew: south}
  pacific_ant2: {<<: *antenna, crew: south}
  pacific_rx1: {<<: *receiver, crew: south}
  pacific_rx2: {<<: *receiver, crew: south}
  pacific_tx: {<<: *transmitter, crew: south}
  pacific_mains: *mains
  pacific_gen: {<<: *generator, crew: south}
  pacific_link: *link
  alpine_ant1: *antenna
  alpine_ant2: *antenna
  alpine_rx1: *receiver
  alpine_rx2: *receiver
  alpine_tx: *transmitter
  alpine_mains: *mains
  alpine_gen: *generator
  alpine_link: *link

blocks:  # a phase holds what it names, so one pass at a time has a station's link
  arctic_down: (arctic_ant1 | arctic_ant2) & (arctic_rx1 | arctic_rx2) & arctic_power & arctic_link
  arctic_up: arctic_down & arctic_tx
  atlantic_down: (atlantic_ant1 | atlantic_ant2) & (atlantic_rx1 | atlantic_rx2) & atlantic_power & atlantic_link
  atlantic_up: atlantic_down & atlantic_tx
  desert_down: (desert_ant1 | desert_ant2) & (desert_rx1 | desert_rx2) & desert_power & desert_link
  desert_up: desert_down & desert_tx
  pacific_down: (pacific_ant1 | pacific_ant2) & (pacific_rx1 | pacific_rx2) & pacific_power & pacific_link
  pacific_up: pacific_down & pacific_tx
  alpine_down: (alpine_ant1 | alpine_ant2) & (alpine_rx1 | alpine_rx2) & alpine_power & alpine_link
  alpine_up: alpine_down & alpine_tx

standby:
  arctic_power: {units: [arctic_mains, arctic_gen]}
  atlantic_power: {units: [atlantic_mains, atlantic_gen]}
  desert_power: {units: [desert_mains, desert_gen]}
  pacific_power: {units: [pacific_mains, pacific_gen]}
  alpine_power: {units: [alpine_mains, alpine_gen]}

missions:
  crewed_lab:
    importance: 10
    start: 0.5
    every: 6
    phases:
      - {name: command, duration: 20 min, works: atlantic_up | desert_up, wait: 10 min}
      - {name: download, duration: 25 min, works: atlantic_down | desert_down}
  weather_1:
    importance: 5
    start: 0.75
    every: 8
    phases:
      - {name: command, duration: 5 min, works: arctic_up | atlantic_up, wait: 10 min}
      - {name: download, duration: 20 min, works: arctic_down | atlantic_down}
  weather_2:
    importance: 5
    start: 4.5
    every: 8
    phases:
      - {name: command, duration: 5 min, works: arctic_up | pacific_up, wait: 10 min}
      - {name: download, duration: 20 min, works: arctic_down | pacific_down}
  radar:
    importance: 4
    start: 0.9
    every: 12
    phases:
      - {name: command, duration: 10 min, works: arctic_up | alpine_up, wait: 10 min}
      - {name: download, duration: 25 min, works: arctic_down | alpine_down}
  navigation:
    importance: 4
    start: 4.6
    every: 12
    phases:
      - {name: command, duration: 15 min, works: desert_up | pacific_up, wait: 10 min}
      - {name: download, duration: 15 min, works: desert_down | pacific_down}
  imager_1:
    importance: 3
    start: 1.0
    every: 12
    phases:
      - {name: command, duration: 5 min, works: atlantic_up | alpine_up, wait: 10 min}
      - {name: download, duration: 30 min, works: atlantic_down | alpine_down}
  imager_2:
    importance: 3
    start: 6.6
    every: 12
    phases:
      - {name: command, duration: 5 min, works: desert_up | alpine_up, wait: 10 min}
      - {name: download, duration: 30 min, works: desert_down | alpine_down}
  ocean:
    importance: 2
    start: 4.7
    every: 24
    phases:
      - {name: command, duration: 5 min, works: pacific_up | desert_up, wait: 10 min}
      - {name: download, duration: 25 min, works: pacific_down | desert_down}
  telescope:
    importance: 2
    start: 6.4
    every: 24
    phases:
      - {name: command, duration: 15 min, works: desert_up | atlantic_up, wait: 10 min}
      - {name: download, duration: 45 min, works: desert_down | atlantic_down}
  relay_demo:
    importance: 1.5
    start: 8.8
    every: 24
    phases:
      - {name: command, duration: 10 min, works: arctic_up | alpine_up, wait: 10 min}
      - {name: download, duration: 20 min, works: arctic_down | alpine_down}
  cubesat_1:
    importance: 1
    start: 12.7
    every: 24
    phases:
      - {name: command, duration: 5 min, works: atlantic_up | arctic_up, wait: 10 min}
      - {name: download, duration: 10 min, works: atlantic_down | arctic_down}
  cubesat_2:
    importance: 1
    start: 18.7
    every: 24
    phases:
      - {name: command, duration: 5 min, works: alpine_up | desert_up, wait: 10 min}
      - {name: download, duration: 10 min, works: alpine_down | desert_down}
