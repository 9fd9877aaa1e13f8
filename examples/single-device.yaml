# For a workstation that licenses by the device, or cannot cross a router: everything is one BACnet device.
# Each field device's objects are moved up by its offset. A leak detector's reach 8,099, so 10,000 apart is enough.
bacnet:
  address: 192.0.2.10/24
  instance: 4000

buses:
  basement: {port: /dev/ttyUSB0}
  # DeeterLeak has no addresses, so this controller has the line to itself. It reports all 80 sensors, however many are wet.
  archive: {port: /dev/ttyUSB1, protocol: deeterleak, baud: 9600}

devices:
  hall-leaks: {model: deeter-ild, bus: basement, address: 5, bacnet_offset: 10000, options: {sensors: 20}}
  riser-cable: {model: deeter-lkc1500, bus: basement, address: 6, bacnet_offset: 20000}
  archive-leaks: {model: deeter-ild, bus: archive, bacnet_offset: 30000}
