title: A spherical harmonic
subtitle: Degree 5 and order 3, as a formula of longitude and latitude
width: 520
projection: {type: orthographic, rotate: [-15, -30], inset: 4}
color: {type: diverging, scheme: brbg}
marks:
  - mark: contour
    fill:
      expr: |
        const lon = x * PI / 180, lat = y * PI / 180;
        cos(3 * lon) * cos(lat) ** 3 * (9 * sin(lat) ** 2 - 1)
    interval: 0.125
  - {mark: graticule}
  - {mark: geo, data: {builtin: land}, strokeWidth: 0.6}
  - {mark: sphere}
