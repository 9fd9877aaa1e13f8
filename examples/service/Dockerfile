# Build from the top of the checkout: docker build -f examples/service/Dockerfile -t fieldbridge .
FROM python:3.12-slim AS build
WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY bridge bridge
COPY models models
COPY nodesets nodesets
RUN python -m venv /opt/fieldbridge && /opt/fieldbridge/bin/pip install --no-cache-dir .

FROM python:3.12-slim
COPY --from=build /opt/fieldbridge /opt/fieldbridge
RUN useradd --system --groups dialout fieldbridge && install -d -o fieldbridge -m 0750 /var/lib/fieldbridge
USER fieldbridge
ENV PATH=/opt/fieldbridge/bin:$PATH FIELDBRIDGE_STATE_DIR=/var/lib/fieldbridge
VOLUME /var/lib/fieldbridge
ENTRYPOINT ["fieldbridge"]
CMD ["run", "/etc/fieldbridge/site.yaml"]
