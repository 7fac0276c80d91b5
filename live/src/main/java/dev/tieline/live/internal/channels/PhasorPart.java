package dev.tieline.live.internal.channels;

import dev.tieline.grid.Meter;
import org.jspecify.annotations.Nullable;

/** What a meter reads of a phasor. */
enum PhasorPart {
    MAGNITUDE,
    ANGLE,
    RE,
    IM;

    /** Null if it reads none. */
    static @Nullable PhasorPart of(Meter meter) {
        return switch (meter.type()) {
            case VM, IM -> MAGNITUDE;
            case VA, IA -> meter.isLocalAngle() ? null : ANGLE;
            case V_RE, I_RE -> RE;
            case V_IM, I_IM -> IM;
            case P, Q -> null;
        };
    }

    boolean isPolar() {
        return this == MAGNITUDE || this == ANGLE;
    }

    /** Of a phasor's two values, with angles in radians. In its own notation, one is there even if the other is missing. A phasor that is all zeros has no angle. */
    double in(boolean polar, double first, double second) {
        return switch (this) {
            case MAGNITUDE -> polar ? first : Math.sqrt(first * first + second * second);
            case ANGLE -> first == 0 && second == 0 ? Double.NaN : polar ? second : Math.atan2(second, first);
            case RE -> polar ? first * Math.cos(second) : first;
            case IM -> polar ? first * Math.sin(second) : second;
        };
    }
}
