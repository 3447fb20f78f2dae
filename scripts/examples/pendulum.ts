/** A model of your own: a damped pendulum that is driven into chaos. */
export default function pendulum({ drive = 1.2, ...options }: { drive?: number }): object {
  return {
    variables: ["angle", "speed"],
    dt: 0.1,
    start: [0.2, 0],
    tendency: (
      [angle, speed]: Float64Array,
      time: number,
    ) => [speed, drive * Math.sin(2 * time / 3) - speed / 2 - Math.sin(angle)],
    ...options,
  };
}
