# Once broke: stand-off.
seed: 401713
duration: 15
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
obstacles:
- points:
  - [25.0, 0.0]
  - [25.0, 4.5]
  - [0.0, 4.5]
  - [0.0, 0.0]
  - [25.0, 0.0]
  closed: false
fleet:
  pads:
  - [15.18, 2.03]
  - [1.77, 1.6]
  altitude_range: [1, 3.2]
  start: air
targets:
  crowd:
    region:
    - [24.35, 0.65]
    - [0.65, 0.65]
    - [0.65, 3.85]
    - [24.35, 3.85]
    people: 5
    speed: 1.8
    max_group: 5
strategy: fleet-ram.onnx
tracker: {miss_rate: 0.1}
