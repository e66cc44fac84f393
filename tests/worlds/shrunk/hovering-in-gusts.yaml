# Once broke: area.
seed: 401316
duration: 20
score_from: 10
camera: {aov_deg: 65, min_range: 2, max_range: 12, max_view_angle_deg: 60}
area:
- [20.0, 0.0]
- [20.0, 20.0]
- [0.0, 20.0]
- [0.0, 0.0]
fleet:
  pads:
  - [13.06, 2.24]
  - [8.78, 1.22]
  max_climb_rate: 1.5
targets: {file: hovering-in-gusts.csv}
strategy: fleet-thrash.onnx
twin: {gusts: 1, drag: 1.4}
events:
- {at: 12.51, kind: navdata_loss, drone: d1, duration: 2}
