# Once broke: stand-off.
seed: 401581
duration: 30
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
obstacles:
- points:
  - [20.96, 1.68]
  - [20.96, 2.46]
  - [18.26, 2.46]
  - [18.26, 1.68]
  closed: true
  height: 0.8
area:
- [40.0, 0.0]
- [40.0, 6.0]
- [0.0, 6.0]
- [0.0, 0.0]
fleet:
  pads:
  - [12.71, 1.02]
  - [35.92, 2.36]
  altitude_range: [1.2, 2.7]
targets:
  crowd:
    region:
    - [39.35, 0.65]
    - [0.65, 0.65]
    - [0.65, 5.35]
    - [39.35, 5.35]
    people: 10
    speed: 1.8
link: {loss: 0.2, latency: 0.3}
tracker: {swap_rate: 0.02}
