package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.DanglingLine;
import java.util.List;
import java.util.stream.Stream;

/**
 * What programs that write a grid do not agree on, so that only its solved state can tell.
 *
 * @param splitsTransformers whether half of a transformer's shunt is at each end; IIDM has it all at the first
 * @param splitsTies the same for a dangling line, and for each half of a tie line
 * @param mirrorsShifts whether phase tap changers turn the other way than in IIDM
 */
record Conventions(boolean splitsTransformers, boolean splitsTies, boolean mirrorsShifts) {
    /** Every way to split shunts, with a format's own first: a line of CGMES has half at each end. */
    static List<Conventions> splits(boolean isCgmes) {
        return Stream.of(isCgmes, !isCgmes)
                .flatMap(ties -> Stream.of(new Conventions(false, ties, false), new Conventions(true, ties, false)))
                .toList();
    }

    Conventions mirrored() {
        return new Conventions(splitsTransformers, splitsTies, true);
    }

    PiSection transformer(PiSection section) {
        return splitsTransformers ? section.split() : section;
    }

    PiSection half(DanglingLine line) {
        PiSection section = PiSection.transformer(line.getR(), line.getX(), line.getG(), line.getB(), 1);
        return splitsTies ? section.split() : section;
    }
}
