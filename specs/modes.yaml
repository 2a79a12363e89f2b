title: Sums of two Chebyshev polynomials
aspectRatio: 1
axis: null
fx: {domain: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10], columns: 4, axis: top, label: Degree}
color: {scheme: ylgnbu, legend: true}
marks:
  - {mark: contour, value: {expr: cos(fx * acos(x)) + cos((fx + 1) * acos(y))}, x1: -1, x2: 1, y1: -1, y2: 1, pixelSize: 1, interval: 0.5, shape: bands}
  - {mark: frame}
