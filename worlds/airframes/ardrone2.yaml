# Parrot AR.Drone 2.0 in its indoor hull.
# Each figure is published (with its source), fitted to published flights, or assumed.
format_version: 1
name: ardrone2
steering: tilt
body:
  radius: 0.26  # published: 0.515 m square, in a third party's model
  height: 0.1  # assumed
  mass: 0.436  # published: the same model
  inertia: [0.0034, 0.0040, 0.0069]  # published: TU Delft's ardrone2_dem_filter
  drag: [0.30, 0.38, 0.4]  # fitted to NERO UFV's step tests; the vertical one is assumed
  thrust_to_weight: 2  # assumed
  max_torque: [0.35, 0.35, 0.15]  # assumed
response:
  command_delay: 0.075  # assumed, within tum_ardrone's 0.05 to 0.2
  tilt_frequency: 14  # fitted to tum_ardrone's first-order rate of 7 /s
  yaw_lag: 0.27  # fitted to NERO UFV's step tests
  climb_lag: 0.23  # fitted to the same
  spin_up: 2.9  # published: one flight in TU Delft's data
  take_off_height: 0.78  # published: the same flight
  landing_speed: 0.5  # assumed
sensors:
  altitude_floor: 0.27  # fitted to the same flight
  speed_lag: 0.04  # published: tum_ardrone
  heading_jumps: true  # published: the same flight
limits:
  max_speed: {least: 0.1, usual: 3, most: 10}  # assumed
  max_tilt_deg: {least: 3, usual: 20, most: 30}  # the most is published, in Parrot's guide; the rest is assumed
  max_yaw_rate_deg: {least: 10, usual: 100, most: 350}  # published: Parrot's SDK and guide; the least is assumed
  max_climb_rate: {least: 0.2, usual: 0.8, most: 2}  # published: Parrot's guide; the usual is assumed
battery_wh: 11.1  # published: 1000 mAh at 11.1 V
power:
  hover_w: 61.125  # published: the paper's Table 1
  moving_w: 4.5  # published likewise; that it is for each m/s is assumed
  turning_w: 7.625  # published likewise; that it is for each 100°/s is assumed
camera:
  aov_deg: 65  # assumed: what the lens holds on both sides of its axis
  vertical_aov_deg: 26  # assumed likewise: it sees about 14° up and 23° down
  max_range: 12  # assumed
  # The calibration published with AutonomyLab's ardrone_autonomy.
  lens: {width: 640, height: 360, fx: 569.9, fy: 568.0, cx: 331.4, cy: 135.9, distortion: [-0.527, 0.274, 0.021, -0.006, 0]}  # published
gimbal:
  fitted: false  # the axes are those of one that a world adds with fleet.gimbal
  roll: {range_deg: [-45, 45], rate_deg: 60, lag: 0.05}  # assumed
  pitch: {range_deg: [-90, 90], rate_deg: 60, lag: 0.05}  # assumed
  yaw: {range_deg: [-135, 135], rate_deg: 60, lag: 0.05}  # assumed
