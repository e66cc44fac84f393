# People pass both ways along a shopping street, between tall fronts and round its stalls.
duration: 90
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
area: [[-8, -5], [34, -5], [34, 5], [-8, 5]]
obstacles:
  - {points: [[-8, 5], [34, 5], [34, 8], [-8, 8]], closed: true, height: 9}
  - {points: [[-8, -8], [34, -8], [34, -5], [-8, -5]], closed: true, height: 9}
  - {points: [[8, 2], [11, 2], [11, 3.2], [8, 3.2]], closed: true, height: 2.4}
  - {points: [[17, -3], [19, -3], [19, -1.5], [17, -1.5]], closed: true, height: 2.4}
targets:
  crowd:
    model: jupedsim
    region: [[0, -4], [26, -4], [26, 4], [0, 4]]
    gates: [[0, -2], [26, -1], [26, 2], [0, 1], [14, 4]]
    routes: [[0, 1], [2, 3], [3, 1], [2, 0], [0, 4], [4, 1]]
    people: 10
    pause_share: 0.25
fleet:
  pads: [[-5, 2.5], [31, -2.5], [-5, -2.5], [31, 2.5]]
