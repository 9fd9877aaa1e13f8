# A whole building with all five devices. 192.0.2.x stands for the building's network.
name: north-block
state_dir: /var/lib/fieldbridge

opcua:
  endpoint: opc.tcp://192.0.2.10:4840

bacnet:
  address: 192.0.2.10/24
  instance: 4000
  virtual_network: 4000
  allow_writes: [192.0.2.20/32]  # the building system's workstation

web:
  listen: 127.0.0.1:8080

buses:
  # The Deeter controllers have only 8N1, and the gas detector has anything but, so they cannot share a line.
  leaks: {port: /dev/fieldbridge-leaks, baud: 19200, format: 8N1}
  plant: {port: /dev/fieldbridge-plant, baud: 19200, format: 8E1}
  # A serial device server on the roof, beside the aerial.
  roof: {port: "tcp://192.0.2.30:4001", baud: 9600, format: 8N1}

devices:
  hall-leaks:
    model: deeter-ild
    bus: leaks
    address: 5
    bacnet_instance: 4005
    location: Data hall
    poll: 0.5
    options: {sensors: 20}
    labels:
      Sensors.5: Under CRAC 1
      Sensors.6: Under CRAC 2
      Outputs.3: Water shut-off valve
    exclude: [Outputs.*.Range*, Outputs.*.UseRange]

  riser-cable:
    model: deeter-lkc1500
    bus: leaks
    address: 6
    bacnet_instance: 4006
    location: East riser
    poll: 0.5

  boiler-gas:
    model: delphian-como
    bus: plant
    address: 7
    bacnet_instance: 4007
    options: {range: [0, 100], unit: "%LEL", warning: 20, alarm: 40}
    labels: {Concentration: Methane over boiler 1}
    trends: [Concentration]

  earth-leakage:
    model: isobase
    bus: plant
    address: 8
    bacnet_instance: 4008
    options: {hubs: 2, timezone: Europe/London}
    labels: {Inputs.1: UPS A, Inputs.2: UPS B}
    trends: [Inputs.1.Current, Inputs.2.Current]

  radio-meters:
    model: hwm-receiver
    bus: roof
    address: 9
    bacnet_instance: 4009
    poll: 10
    options:
      channels:
        1: {type: pulse, transmitter: 51234, scale: 0.01, unit: m³}
        2: {type: temperature, transmitter: 54322, probes: 2}
        3: {type: humidity, transmitter: 76322}
    labels:
      Channels.1: Main water meter
      Channels.2: Heating flow and return
      Channels.3: Archive room
    alarms:
      Channels.3.Humidity: {high: 60, deadband: 3, delay: 600, severity: 400}
