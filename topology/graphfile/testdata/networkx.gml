graph [
  multigraph 1
  name "sample"
  node [
    id 0
    label "Z&#252;rich"
    x 10.0
    y 20.0
  ]
  node [
    id 1
    label "R&#38;D hill"
  ]
  node [
    id 2
    label "farm"
  ]
  edge [
    source 0
    target 1
    key 0
    unavailability 0.001
    colour "red"
  ]
  edge [
    source 1
    target 2
    key 0
    unavailability 0.025
  ]
  edge [
    source 1
    target 2
    key 1
    availability "97.5%"
  ]
]
