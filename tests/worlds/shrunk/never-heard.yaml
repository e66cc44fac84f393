# Once broke: grounded.
seed: 401005
duration: 15
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
obstacles:
- points:
  - [14.01, 1.33]
  - [14.01, 2.32]
  - [13.03, 2.32]
  - [13.03, 1.33]
  closed: true
  height: 3
fleet:
  pads:
  - [20.19, 1.58]
  - [1.48, 3.34]
link:
  radio:
    stations:
    - [20.19, 1.58, 3]
    power_dbm: -5
