# Once broke: contact.
seed: 403291
duration: 15
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
obstacles:
- points:
  - [9.0, 0.0]
  - [9.0, 8.0]
  - [0.0, 8.0]
  - [0.0, 0.0]
  - [9.0, 0.0]
  closed: false
  height: 3
fleet:
  pads:
  - [3.19, 3.71]
  - [7.88, 1.87]
  airframe: x500
  altitude_range: [1.2, 4.2]
targets:
  crowd:
    region:
    - [8.35, 0.65]
    - [0.65, 0.65]
    - [0.65, 7.35]
    - [8.35, 7.35]
    people: 5
    max_group: 1
strategy: fleet-thrash.onnx
safety: {obstacle_distance: 0.5}
