# One process, with no Kafka or Redis: events come to POST /v1/events, and state is kept in a folder.
#
#   tailwatch run --config config/embedded.yaml
#
# Every setting is optional. docs/configuration.md lists them all.

alert:
  # The share of normal events that alert. At one event a second, 0.0001 is about nine a day.
  rate: 0.0001

incidents:
  # A fault that comes and goes within this time is one page.
  closeAfter: 2m

http:
  # On any other address, set TAILWATCH_HTTP_TOKEN too.
  host: 127.0.0.1
  port: 8080

state:
  dir: .tailwatch
