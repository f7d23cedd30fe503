# From the repository's root: docker build -f scripts/deploy/Dockerfile -t corc .
FROM python:3.11-slim
# The map reader, osmium, links against it, and the slim image lacks it.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -r /var/lib/apt/lists
# Only the package: the folder may also hold tokens and keys.
COPY pyproject.toml README.md LICENSE /src/
COPY corc /src/corc
COPY corc_client /src/corc_client
COPY corc_core /src/corc_core
COPY corc_server /src/corc_server
COPY corc_web /src/corc_web
COPY protos /src/protos
COPY corc_worker /src/corc_worker
RUN pip install --no-cache-dir /src && rm -r /src \
    && useradd --uid 1000 --create-home corc && install -d -o corc /data
USER 1000
# Compiled for the building machine's processor. A container on another kind compiles again as it starts.
RUN corc-worker --compile
VOLUME /data
EXPOSE 7441 7442
# The app and HTTP, with a server and workers of their own. It prints a link that signs you in once, unless CORC_TOKEN is set.
# For the parts alone, set CORC_TOKEN and run: corc-server --listen 0.0.0.0:7441 --state-dir /data
#                                          or: corc-worker --connect HOST:7441
CMD ["corc-web", "--listen", "0.0.0.0:7442", "--state-dir", "/data"]
