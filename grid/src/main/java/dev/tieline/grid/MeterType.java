package dev.tieline.grid;

/** What a meter reads. Current and power are positive from the bus into the branch, or else into the network. */
public enum MeterType {
    /** Voltage magnitude. */
    VM,
    /** Voltage angle. */
    VA,
    /** The real part of the voltage phasor. */
    V_RE,
    /** Its imaginary part. */
    V_IM,
    /** Current magnitude. */
    IM,
    /** Current angle. */
    IA,
    /** The real part of the current phasor. */
    I_RE,
    /** Its imaginary part. */
    I_IM,
    /** Active power. */
    P,
    /** Reactive power. */
    Q;

    /** Whether it reads the bus's voltage alone. */
    public boolean isVoltage() {
        return this == VM || this == VA || this == V_RE || this == V_IM;
    }

    /** Whether it reads degrees. */
    public boolean isAngle() {
        return this == VA || this == IA;
    }
}
