# Once broke: area.
seed: 401174
duration: 15
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
area:
- [14.0, 0.0]
- [14.0, 10.0]
- [0.0, 10.0]
- [0.0, 0.0]
fleet:
  pads:
  - [9.61, 8.25]
  - [11.24, 4.97]
  - [3.06, 3.47]
  airframe: x500
  altitude_range: [2, 5]
targets:
  crowd:
    region:
    - [13.35, 0.65]
    - [0.65, 0.65]
    - [0.65, 9.35]
    - [13.35, 9.35]
    model: jupedsim
    people: 10
    speed: 1.8
link: {loss: 0.2, latency: 0.3}
