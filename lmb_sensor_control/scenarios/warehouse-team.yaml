# `warehouse` with three robots that feed one tracker. They start together, in the cross aisle.
/**:
  ros__parameters:
    scenario: warehouse
    robots:
      robot1: {start: [15.0, 10.0, 0.0]}
      robot2: {start: [15.0, 12.0, 1.5707963]}
      robot3: {start: [15.0, 8.0, -1.5707963]}
