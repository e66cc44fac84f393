# A courtyard between two halls. Nobody tracks the people: two kinds of drone and two kinds of camera find them.
duration: 90
score_from: 15
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
area: [[-6, -6], [42, -6], [42, 34], [-6, 34]]
obstacles:
  - {points: [[2, 22], [14, 22], [14, 30], [2, 30]], closed: true, height: 9}
  - {points: [[25, -2], [36, -2], [36, 5], [25, 5]], closed: true, height: 7}
no_fly:  # a café's terrace
  - {points: [[24, 18], [32, 18], [32, 25], [24, 25]]}
targets:
  crowd:
    region: [[0, 0], [36, 0], [36, 28], [0, 28]]
    gates: [[0, 10], [36, 13], [19, 28], [15, 0]]
    people: 8
fleet:
  pads: [[-3, 3], [39, 22], [19, -3.5]]
  drones:
    - {airframe: x500, altitude_range: [3.2, 7]}
    - {airframe: x500, altitude_range: [3.2, 7], zoom: 2}
    - {airframe: ardrone2, altitude: 3.2}
cameras:
  - {id: gate, x: 9, y: 12.5, z: 3, yaw_deg: -165, pitch_deg: -18, camera: {aov_deg: 70}}
  - {id: dome, x: 22, y: 15, z: 4, pan_range_deg: [-180, 180], pitch_range_deg: [-90, 0], rate_deg: 90, zoom: 2}
perception: onboard
strategy: predictive
