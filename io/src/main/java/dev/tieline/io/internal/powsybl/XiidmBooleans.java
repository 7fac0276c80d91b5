package dev.tieline.io.internal.powsybl;

import dev.tieline.io.internal.text.Source;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** XML Schema allows 1 for true, and blanks around either. PowSyBl would take those for false, and so close an open switch. */
final class XiidmBooleans {
    /** The name is looked for only behind such a value, which keeps the search of a large file short. */
    private static final Pattern OTHER_TRUE = Pattern.compile("=\\s*+[\"'](?!true[\"'])\\s*+(?:1|true)\\s*+[\"']"
            + "(?<=\\s(?:open|retained|valid|fictitious|regulating|loadTapChangingCapabilities|voltageRegulatorOn"
            + "|generationVoltageRegulationOn|isCondenser)\\s{0,4}=\\s{0,4}.[\\s1true]{1,12}.)");

    private XiidmBooleans() {}

    /** The file with each of them as true; nothing if it has none, or is not XIIDM. */
    static Optional<byte[]> spell(Source source) {
        if (!source.head().contains("/schema/iidm/")) {
            return Optional.empty();
        }
        Matcher other = OTHER_TRUE.matcher(new String(source.allBytes(), StandardCharsets.ISO_8859_1));
        return other.find()
                ? Optional.of(other.replaceAll("=\"true\"").getBytes(StandardCharsets.ISO_8859_1))
                : Optional.empty();
    }
}
