# PGPASSWORD=... SUITE=/path/to/my-suite docker compose -f etc/compose.yaml up
# The suite's folder must be writable by user 1000, and its suite.yaml needs:
#   database: "Host=db;Database=ppsuite;Username=ppsuite"
#   listen: 0.0.0.0:8642
services:
  db:
    image: postgres:17
    environment:
      POSTGRES_USER: ppsuite
      POSTGRES_PASSWORD: ${PGPASSWORD:?set PGPASSWORD}
    volumes: ["ledger:/var/lib/postgresql/data"]
    healthcheck: { test: [CMD, pg_isready, -U, ppsuite], interval: 5s }
    restart: unless-stopped
  daemon:
    build: ..
    init: true
    environment:
      PGPASSWORD: ${PGPASSWORD}
    volumes: ["${SUITE:?set SUITE to the suite's folder}:/suite"]
    ports: ["127.0.0.1:8642:8642"]   # the page has no login
    depends_on: { db: { condition: service_healthy } }
    restart: unless-stopped
volumes:
  ledger:
