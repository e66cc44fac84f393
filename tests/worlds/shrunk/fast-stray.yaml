# Once broke: separation.
seed: 403117
duration: 40
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
obstacles:
- points:
  - [-35.4, 54.95]
  - [-32.96, 56.41]
  closed: false
  height: 4
- points:
  - [-12.83, 52.83]
  - [-12.83, 58.83]
  - [-52.83, 58.83]
  - [-52.83, 52.83]
  - [-12.83, 52.83]
  closed: false
  height: 3
fleet:
  pads:
  - [-38.3, 54.44]
  - [-40.02, 56.99]
  - [-32.99, 55.09]
  airframe: x500
  altitude_range: [1.2, 4.2]
targets: {file: fast-stray.csv}
strategy: reckless
policy: thrash.onnx
safety: {obstacle_distance: 0.5}
tracker: {rate_hz: 5}
events:
- {at: 23.58, kind: link_loss, drone: d0, duration: 8}
