# Three people set out together, and go their own ways one by one.
duration: 75
score_from: 15
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
targets:
  - {id: left, width: 0.5, waypoints: [{t: 0, x: 0, y: 0.8}, {t: 20, x: 22, y: 0.8}, {t: 75, x: 62, y: 46}]}
  - {id: middle, width: 0.5, waypoints: [{t: 0, x: 0, y: 0}, {t: 75, x: 82.5, y: 0}]}
  - {id: right, width: 0.5, waypoints: [{t: 0, x: 0, y: -0.8}, {t: 40, x: 44, y: -0.8}, {t: 75, x: 66, y: -32}]}
fleet:
  pads: [[12, 7], [15, -6], [18, -6]]
