# An invented three-phase meter. docs/model-file.md explains it step by step.
name: power-meter
manufacturer: Example
product: PM-3

options:
  ct_ratio: {type: float, default: 1, description: The ratio of the current transformers}

points:
  Frequency: {type: float, unit: Hz, bacnet: 1, description: Supply frequency}
  Energy:    {type: float, unit: kWh, large: true, bacnet: 2, description: Energy imported}
  Limit:     {type: float, unit: kW, range: [0, 500], access: write, bacnet: 3, description: Load at which it trips}
  Tariff:    {type: enum, states: {0: Off, 1: Day, 4: Night}, access: write, bacnet: 4, description: Tariff in force}
  Tripped:   {type: bool, alarm: {severity: 700}, bacnet: 5, description: The load passed its limit}
  Serial:    {type: string, role: serial-number, bacnet: 6, description: Serial number}

commands:
  ResetEnergy: {bacnet: 7, description: Start the energy from 0}

groups:
  Phases:
    member: Phase
    count: 3
    points:
      Voltage: {type: float, unit: V, bacnet: 1, description: Voltage to neutral}
      Current: {type: float, unit: A, bacnet: 2, description: Line current}

modbus:
  word_order: little
  max_registers: 60
  points:
    Phases.Voltage: {table: input, address: 0, format: float32}
    Phases.Current: {table: input, address: 6, format: float32, scale_option: ct_ratio}
    Frequency: {table: input, address: 12, scale: 0.01, invalid: [0xFFFF]}
    Energy:    {table: input, address: 14, format: uint32, scale_register: {table: input, address: 16, means: exponent}}
    Tripped:   {table: input, address: 17, bit: 3}
    Limit:     {table: holding, address: 0, scale: 0.1, poll: setting}
    Tariff:    {table: holding, address: 1, bits: [4, 6], poll: setting}
    Serial:    {table: holding, address: 10, format: string, length: 4, poll: setting}
  commands:
    ResetEnergy: {table: holding, address: 20, value: 0x55AA}
  identify:
    - {table: holding, address: 10, equals: 0x504D}

examples:
  - name: A working day
    options: {ct_ratio: 20}
    input:
      0: [0x199A, 0x4366]
      6: [0x0000, 0x4020]
      12: [4998, 0, 0xE240, 0x0001, -1, 0x0008]
    holding:
      0: [1255, 0x0041]
      10: [0x504D, 0x3132, 0x3334, 0]
    values:
      {Phases.1.Voltage: 230.1, Phases.1.Current: 50.0, Frequency: 49.98, Energy: 12345.6, Tripped: true, Limit: 125.5,
       Tariff: Night, Serial: PM1234}
  - name: No supply, and a tariff that the manual does not list
    input: {12: 0xFFFF}
    holding: {1: 0x0020}
    qualities: {Frequency: no_data, Tariff: misconfigured}
