name: deeter-ild
manufacturer: Deeter
product: Intelligent Leak Detector
description: Controller for a chain of up to 80 addressed leak sensors, with three outputs.

line:
  protocols: [modbus-rtu, modbus-ascii, deeterleak]
  bauds: [19200, 9600, 38400, 2400]
  formats: [8N1]

options:
  sensors: {type: int, range: [1, 80], default: 80, description: How many sensors get a point of their own}

points:
  Leak: {type: bool, states: {false: Dry, true: Wet}, alarm: {severity: 900}, bacnet: 1, description: Any sensor is wet}
  SensorCount: {type: int, range: [1, 80], access: write, bacnet: 4, description: Sensors that the controller expects}
  SensorFault: {type: bool, alarm: {severity: 700}, health: {true: failure}, bacnet: 5}
  Firmware: {type: string, role: software-revision, bacnet: 8}

commands:
  ResetLatches: {bacnet: 9, description: Release every latched output}

groups:
  Sensors:
    member: Sensor
    count: sensors
    points:
      Leak: {type: bool, states: {false: Dry, true: Wet}, alarm: {severity: 900}, bacnet: 1}
  Outputs:
    member: Output
    count: 3
    points:
      Trigger: {type: enum, states: {0: Leak, 1: Fault}, access: write, bacnet: 13}
    commands:
      ResetLatch: {bacnet: 18}

modbus:
  adapter: deeter-ild
  derived: [Leak, SensorCount, SensorFault, Firmware, ResetLatches, Sensors.Leak, Outputs.Trigger, Outputs.ResetLatch]

deeterleak:
  adapter: deeter-ild
  derived: [Leak, SensorFault, Firmware, ResetLatches, Sensors.Leak]
