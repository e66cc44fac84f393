# The paper's lab: 30 m², five boxes with a face on the front, two drones.
backend: sim
duration: 40
score_from: 18
# The paper's 75° does not fit the AR.Drone's lens, which is about 69° across.
camera: {aov_deg: 65, vertical_aov_deg: 35, min_range: 0.8, max_range: 2, max_view_angle_deg: 60}
area: [[0, 0], [6, 0], [6, 5], [0, 5]]
targets:  # three face south and share a view; two stand back to back with them
  - {id: a, x: 2.45, y: 2.1, facing_deg: -70, width: 0.3, height: 1.3, feature_height: 0.3}
  - {id: b, x: 3.0, y: 2.25, facing_deg: -90, width: 0.3, height: 1.3, feature_height: 0.3}
  - {id: c, x: 3.55, y: 2.1, facing_deg: -115, width: 0.3, height: 1.3, feature_height: 0.3}
  - {id: d, x: 2.7, y: 2.9, facing_deg: 70, width: 0.3, height: 1.3, feature_height: 0.3}
  - {id: e, x: 3.35, y: 2.9, facing_deg: 110, width: 0.3, height: 1.3, feature_height: 0.3}
fleet:
  size: 2
  pads: [[1.0, 0.9], [5.0, 4.1]]
  altitude: 1.15
  max_speed: 0.8
  max_tilt_deg: 12
  max_yaw_rate_deg: 100
safety: {separation: 1.0, stand_off: 0.6, ceiling: 2.2, leash: 0.6, link_timeout: 15}
perception: overhead
strategy: predictive
