# The least that is useful: one leak detector on a USB adapter, served to clients on this machine.
# Nobody may write, and OPC UA is encrypted, so a client's certificate has to be trusted first (`fieldbridge trust`).
opcua:
  endpoint: opc.tcp://127.0.0.1:4840

web:
  listen: 127.0.0.1:8080

buses:
  basement:
    port: /dev/ttyUSB0
    baud: 19200
    format: 8N1

devices:
  hall-leaks:
    model: deeter-ild
    bus: basement
    address: 5
    options: {sensors: 20}
    labels: {Sensors.6: Under CRAC 2}
