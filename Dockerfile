FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Lolipop.Cli --use-current-runtime --no-self-contained --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
# The boosted oracle's native library needs OpenMP.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libgomp1 \
    && rm -rf /var/lib/apt/lists/* \
    && install --directory --owner "$APP_UID" --mode 700 /data
COPY --from=build /app /app
USER $APP_UID
# The address comes from --urls, and the base image's default would only draw a warning.
ENV ASPNETCORE_HTTP_PORTS=
EXPOSE 8080
ENTRYPOINT ["dotnet", "/app/lolipop.dll"]
CMD ["serve", "--urls", "http://*:8080", "--data", "/data"]
