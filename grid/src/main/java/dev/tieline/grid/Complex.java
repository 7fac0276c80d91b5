package dev.tieline.grid;

/**
 * A complex number: a phasor, an impedance, or a power p + jq.
 *
 * @param re the real part
 * @param im the imaginary part
 */
public record Complex(double re, double im) {
    /** Zero. */
    public static final Complex ZERO = new Complex(0, 0);
    /** One. */
    public static final Complex ONE = new Complex(1, 0);

    /** The number with a magnitude and an angle in degrees. */
    public static Complex polar(double magnitude, double degrees) {
        double radians = Math.toRadians(degrees);
        return new Complex(magnitude * Math.cos(radians), magnitude * Math.sin(radians));
    }

    /** The magnitude. */
    public double abs() {
        return Math.sqrt(re * re + im * im);
    }

    /** The angle, from -180 to 180. */
    public double degrees() {
        return Math.toDegrees(Math.atan2(im, re));
    }

    /** The conjugate. */
    public Complex conjugate() {
        return new Complex(re, -im);
    }

    /** The sum. */
    public Complex plus(Complex other) {
        return new Complex(re + other.re, im + other.im);
    }

    /** The difference. */
    public Complex minus(Complex other) {
        return new Complex(re - other.re, im - other.im);
    }

    /** The product. */
    public Complex times(Complex other) {
        return new Complex(re * other.re - im * other.im, re * other.im + im * other.re);
    }

    /** The product with a real number. */
    public Complex times(double factor) {
        return new Complex(re * factor, im * factor);
    }

    /** One divided by this. */
    public Complex inverse() {
        return conjugate().times(1 / (re * re + im * im));
    }

    boolean isFinite() {
        return Double.isFinite(re) && Double.isFinite(im);
    }
}
