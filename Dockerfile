# docker build -t ppsuite .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
COPY . /source
RUN /source/install.sh --package && mkdir /package && tar -C /package --strip-components=1 -xf /source/artifacts/ppsuite-*.tar.gz

FROM debian:12-slim
RUN --mount=from=build,source=/package,target=/package /package/install.sh --prefix /usr/local \
  && rm -rf /var/lib/apt/lists/* \
  && useradd --system --create-home --uid 1000 ppsuite
USER ppsuite
WORKDIR /suite
ENTRYPOINT ["ppsuite"]
CMD ["daemon", "--config", "suite.yaml"]
