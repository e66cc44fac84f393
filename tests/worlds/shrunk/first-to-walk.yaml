# Once broke: stand-off.
seed: 401252
duration: 20
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
obstacles:
- points:
  - [-133.4, 153.4]
  - [-153.4, 153.4]
  - [-153.4, 173.4]
  - [-143.4, 173.4]
  - [-143.4, 163.4]
  - [-133.4, 163.4]
  - [-133.4, 153.4]
  closed: false
  height: 10
fleet:
  pads:
  - [-145.66, 163.85]
  - [-147.68, 163.07]
  altitude: 1.2
  max_speed: 1
targets:
  crowd:
    region:
    - [-134.05, 154.05]
    - [-152.75, 154.05]
    - [-152.75, 172.75]
    - [-144.05, 172.75]
    - [-144.05, 162.75]
    - [-134.05, 162.75]
    model: jupedsim
    people: 2
strategy: local
safety: {obstacle_distance: 1.2}
link: {latency: 0.1}
