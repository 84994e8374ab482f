// A surface shader: contour lines on the land, and a band of light that sweeps up it.
//
//   farvox render --shader examples/bands.glsl -o bands.png

const float CONTOUR_SPACING = 8.0;

void user_surface(SurfacePoint point, inout SurfaceLook look) {
    if (point.material == MATERIAL_WATER) return;

    // Lines fade where they would be finer than a pixel.
    float to_line = abs(fract((point.position.y - 0.5) / CONTOUR_SPACING + 0.5) - 0.5) * CONTOUR_SPACING;
    float line = (1.0 - smoothstep(0.5, 0.6 + point.footprint, to_line)) / (1.0 + point.footprint);
    float sweep = pow(0.5 + 0.5 * sin(point.position.y / 12.0 - point.time), 4.0);

    float grey = dot(look.albedo, vec3(0.3, 0.6, 0.1));
    look.albedo = mix(look.albedo, grey * vec3(0.45, 0.55, 0.8), 0.8);
    look.emission += line * mix(vec3(0.05, 0.5, 0.7), vec3(2.5, 0.9, 0.2), sweep);
}
