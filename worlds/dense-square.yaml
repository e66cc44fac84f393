# Forty people mill about a square, and hide one another from five drones.
duration: 90
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
area: [[-7, -7], [23, -7], [23, 21], [-7, 21]]
targets:
  crowd:
    model: jupedsim
    region: [[0, 0], [16, 0], [16, 14], [0, 14]]
    people: 40
    speed: 1.0
fleet:
  pads: [[-4, 3], [20, 11], [8, -4], [8, 18], [20, -2]]
