# Once broke: area.
seed: 401612
duration: 40
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
area:
- [25.0, 0.0]
- [25.0, 4.5]
- [0.0, 4.5]
- [0.0, 0.0]
fleet:
  pads:
  - [8.07, 1.51]
  - [5.47, 3.31]
  - [21.24, 1.3]
  - [1.65, 2.83]
targets:
- {id: p0, width: 0.5, x: 16.9, y: 1.19, facing_deg: 71.14}
- {id: p1, width: 0.5, x: 18.84, y: 3.54, facing_deg: -50.29}
- id: p2
  width: 0.5
  waypoints:
  - {t: 0.0, x: 17.64, y: 3.95}
  - {t: 3.2, x: 12.78, y: 1.03}
  - {t: 4.86, x: 10.06, y: 2.12}
  - {t: 12.59, x: 23.75, y: 2.05}
  - {t: 15.73, x: 18.24, y: 2.74}
  - {t: 16.8, x: 19.09, y: 1.04}
  - {t: 19.52, x: 14.66, y: 2.92}
  - {t: 23.89, x: 14.66, y: 2.92}
  - {t: 25.94, x: 17.47, y: 0.62}
  - {t: 32.97, x: 17.47, y: 0.62}
  - {t: 39.91, x: 5.2, y: 1.13}
  - {t: 46.49, x: 16.85, y: 1.24}
  - {t: 47.55, x: 18.41, y: 2.29}
  - {t: 49.27, x: 15.63, y: 3.51}
twin: {gusts: 1}
tracker: {position_noise: 0.1}
events:
- {at: 23.15, kind: navdata_loss, drone: d3}
