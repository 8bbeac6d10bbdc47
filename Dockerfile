FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-bookworm-slim
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/package.json /app/package.json
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/cli/main.js /usr/local/bin/tailwatch && install -d -o 1000 -g 1000 /var/lib/tailwatch

# The only folder that is written to, and only when there is no Redis.
VOLUME /var/lib/tailwatch
WORKDIR /var/lib/tailwatch
# A number, so that Kubernetes can verify runAsNonRoot.
USER 1000:1000
ENV NODE_ENV=production TAILWATCH_HTTP_HOST=0.0.0.0
EXPOSE 8080

# No shell stands in between, so SIGTERM reaches the daemon, which checkpoints before it exits.
ENTRYPOINT ["tailwatch"]
CMD ["run"]
