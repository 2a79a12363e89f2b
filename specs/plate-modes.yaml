title: Modes of a square membrane
width: 600
aspectRatio: 1
x: {axis: null}
y: {axis: null}
fx: {domain: [1, 2, 3, 4], label: Half-waves across}
fy: {domain: [1, 2, 3], label: Half-waves up}
color: {type: diverging, scheme: puor, label: Displacement, legend: true}
marks:
  - {mark: contour, fill: {expr: sin(fx * PI * x) * sin(fy * PI * y)}, x2: 1, y2: 1, interval: 0.125, pixelSize: 1}
  - {mark: frame}
