# One person walks round a block, while X500s with batteries of a minute and a half take turns.
duration: 200
score_from: 15
targets:
  - id: walker
    width: 0.5
    waypoints:
      - {t: 0, x: 0, y: 0}
      - {t: 25, x: 25, y: 0}
      - {t: 42, x: 38, y: 11}
      - {t: 67, x: 38, y: 36}
      - {t: 84, x: 25, y: 47}
      - {t: 109, x: 0, y: 47}
      - {t: 126, x: -13, y: 36}
      - {t: 151, x: -13, y: 11}
      - {t: 168, x: 0, y: 0}
      - {t: 200, x: 32, y: 0}
fleet:
  airframe: x500
  pads: [[10, 12], [14, 12], [18, 12]]
  battery_wh: 8
  recharge_seconds: 30
  max_airborne: 2
