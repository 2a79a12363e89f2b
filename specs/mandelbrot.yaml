title: The Mandelbrot set
params: {steps: 150}
aspectRatio: 1
x: {label: Real part}
y: {label: Imaginary part}
color: {type: log, scheme: inferno, unknown: black, label: Steps to escape, legend: true}
marks:
  - mark: raster
    x1: -2.2
    x2: 1
    y1: -1.1
    y2: 1.1
    fill:
      expr: |
        let a = 0, b = 0;
        for (let n = 0; n < $steps; n++) {
          [a, b] = [a * a - b * b + x, 2 * a * b + y];
          if (a * a + b * b > 256) return n + 3 - log2(log(a * a + b * b));
        }
