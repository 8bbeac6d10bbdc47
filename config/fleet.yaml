# Many short-lived keys of one type of machine, such as flights, which are too short to learn from one by one.

model:
  # The keys of a partition learn together.
  scope: shared
  # With a reference model, even the first key is scored from its first event:
  #   tailwatch fit flights/*.csv --out aircraft.model
  # file: aircraft.model
  # A lasting fault is never taken for the new normal.
  acceptAfter: never

features:
  heading: { kind: angle, turn: 360 }

incidents:
  # A flight that has landed is not a fault.
  silentAfter: never

state:
  forgetAfter: 1d
