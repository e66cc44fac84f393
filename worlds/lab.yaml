# The paper's lab: 30 m², five boxes with a face on the front, two drones.
backend: sim
duration: 40
score_from: 18
# The paper's 75° does not fit the AR.Drone's lens, which is about 69° across.
camera: {aov_deg: 65, vertical_aov_deg: 35, min_range: 0.8, max_range: 2, max_view_angle_deg: 60}
area: [[0, 0], [6, 0], [6, 5], [0, 5]]
targets:  # the first three share a view, and the last two another
  - {id: a, x: 1.15, y: 3.7, facing_deg: -70, width: 0.3, height: 1.3, feature_height: 0.3}
  - {id: b, x: 1.7, y: 3.9, facing_deg: -90, width: 0.3, height: 1.3, feature_height: 0.3}
  - {id: c, x: 2.25, y: 3.7, facing_deg: -115, width: 0.3, height: 1.3, feature_height: 0.3}
  - {id: d, x: 4.0, y: 1.3, facing_deg: 70, width: 0.3, height: 1.3, feature_height: 0.3}
  - {id: e, x: 4.75, y: 1.35, facing_deg: 110, width: 0.3, height: 1.3, feature_height: 0.3}
fleet:
  size: 2
  pads: [[1.2, 0.9], [4.9, 4.1]]
  altitude: 1.15
  max_speed: 0.8
  max_tilt_deg: 12
  max_yaw_rate_deg: 100
safety: {separation: 1.0, stand_off: 0.6, ceiling: 2.2, leash: 0.6, link_timeout: 15}
perception: overhead
strategy: predictive
