name: delphian-como
manufacturer: Delphian
product: GazTell COMO
description: Modbus module that reports the 4-20 mA signal of a GazTell gas detector head.

line:
  protocols: [modbus-rtu]
  bauds: [19200, 9600, 4800, 2400]
  formats: [8E1, 8O1, 8N2]

options:
  range: {type: pair, default: [0, 100], description: The concentrations at 4 and at 20 mA}
  unit: {type: unit, default: "%LEL", description: The unit of the concentration}
  warning: {type: float, description: The concentration from which Warning is active}
  alarm: {type: float, description: The concentration from which Alarm is active}
  fault_below_ma: {type: float, range: [0, 21.9], default: 3.6, description: A lower current is a fault}
  over_range_above_ma: {type: float, range: [0, 21.9], default: 20.5, description: A higher current is over range}

points:
  LoopCurrent: {type: float, unit: mA, range: [0, 21.9], increment: 0.02, bacnet: 1, description: The head's signal}
  Concentration:
    type: float
    unit: "%LEL"
    unit_option: unit
    range: [0, 100]
    range_option: range
    bacnet: 2
    description: Gas concentration
  Signal:
    type: enum
    states: {0: Normal, 1: Fault, 2: OverRange}
    alarm: {text: Detector signal, states: {Fault: 700, OverRange: 900}}
    health: {Fault: failure, OverRange: off-spec}
    bacnet: 3
    description: Whether the signal is a measurement
  Warning:
    type: bool
    states: {false: Normal, true: Warning}
    alarm: {severity: 700, text: Gas warning, at: Concentration}
    when: warning
    bacnet: 4
    description: The concentration has reached the warning level
  Alarm:
    type: bool
    states: {false: Normal, true: Alarm}
    alarm: {severity: 950, text: Gas alarm, at: Concentration}
    when: alarm
    bacnet: 5
    description: The concentration has reached the alarm level

modbus:
  adapter: delphian-como
  answer_time: 0.1
  max_registers: 1
  derived: [LoopCurrent, Concentration, Signal, Warning, Alarm]
  identify:
    - {table: holding, address: 0, between: [0, 4095]}
    - {table: holding, address: 1, refused: true}
    - {table: input, address: 0, refused: true}

examples:
  - name: Clean air
    options: {warning: 20, alarm: 40}
    holding: {0: 748}
    values: {LoopCurrent: 4.000, Concentration: 0.0, Signal: Normal, Warning: false, Alarm: false}
  - name: Full scale
    options: {range: [0, 500], unit: ppm, warning: 100}
    holding: {0: 3740}
    values: {LoopCurrent: 20.00, Concentration: 500, Signal: Normal, Warning: true}
  - name: A dead head is not clean air
    options: {warning: 20, alarm: 40}
    holding: {0: 0}
    values: {LoopCurrent: 0, Signal: Fault}
    qualities: {Concentration: sensor_fault, Warning: sensor_fault, Alarm: sensor_fault}
  - name: Over range
    options: {warning: 20, alarm: 40}
    holding: {0: 4095}
    values: {LoopCurrent: 21.9, Signal: OverRange, Warning: true, Alarm: true}
    qualities: {Concentration: over_range}
