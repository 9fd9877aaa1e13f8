services:
  fieldbridge:
    build:
      context: ../..
      dockerfile: examples/service/Dockerfile
    restart: unless-stopped
    # BACnet discovery is by broadcast, which does not cross Docker's own network.
    network_mode: host
    devices:
      - /dev/ttyUSB0:/dev/ttyUSB0
    volumes:
      - /etc/fieldbridge:/etc/fieldbridge:ro
      - state:/var/lib/fieldbridge
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging:
      driver: local

volumes:
  state:
