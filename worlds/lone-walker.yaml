# One person walks across a park, turns, stops for a while, and hurries on.
duration: 90
score_from: 15
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
targets:
  - id: walker
    width: 0.5
    waypoints:
      - {t: 0, x: 0, y: 0}
      - {t: 25, x: 30, y: 0}
      - {t: 40, x: 44, y: 12}
      - {t: 52, x: 44, y: 12}
      - {t: 70, x: 52, y: 36}
      - {t: 90, x: 40, y: 65}
fleet:
  pads: [[12, -6]]
