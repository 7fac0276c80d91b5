package dev.tieline.io.internal.powsybl;

import dev.tieline.io.internal.text.Source;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import javax.xml.stream.XMLStreamWriter;
import org.jspecify.annotations.Nullable;

/** Rewrites XIIDM 1.15 to 1.17 as 1.14, the newest that PowSyBl's line for Java 17 reads. It drops only what no estimate uses. */
final class NewerXiidm {
    private static final int READ = 14;
    private static final int NEWEST = 17;
    private static final Pattern VERSION = Pattern.compile(
            "(?:powsybl\\.org/schema/iidm/(?:equipment/)?|\"version\"\\s*:\\s*\")(\\d{1,3})[_.](\\d{1,3})\"");

    private static final Map<String, String> RENAMED = Map.of(
            "shuntCompensator",
            "shunt",
            "boundaryLine",
            "danglingLine",
            "boundaryLineId1",
            "danglingLineId1",
            "boundaryLineId2",
            "danglingLineId2");
    private static final Pattern DROPPED = Pattern.compile(
            "property|operationalLimitsGroup.?|selectedOperationalLimitsGroupId.*|dc(Node|Switch|Ground|Line)|overloadManagementSystem|voltageAngleLimit");
    private static final Pattern KEPT_EXTENSION =
            Pattern.compile(".*/ext/(slack_terminal|measurements|.*phase_angle_clock)/.*");
    private static final Set<String> CONVERTERS = Set.of("voltageSourceConverter", "lineCommutatedConverter");

    /** The name of a winding's tap changer ends in its number. */
    private static final Pattern WINDING = Pattern.compile("[123]$");

    /** The attributes that 1.17 may leave out. */
    private static final Map<String, String> DEFAULTS = Map.of(
            "switch",
            "retained",
            "line",
            "g1 b1 g2 b2",
            "danglingLine",
            "g b",
            "twoWindingsTransformer",
            "g b",
            "threeWindingsTransformer",
            "g1 b1 g2 b2 g3 b3",
            "step",
            "r x g b",
            "ratioTapChanger",
            "lowTapPosition",
            "phaseTapChanger",
            "lowTapPosition");

    private final Source source;
    private final XMLStreamReader in;
    private final XMLStreamWriter out;

    private NewerXiidm(Source source, XMLStreamReader in, XMLStreamWriter out) {
        this.source = source;
        this.in = in;
        this.out = out;
    }

    /** The file as 1.14; nothing if it is no newer than that. */
    static Optional<byte[]> rewrite(Source source) {
        String head = source.head().replace('\'', '"');
        Matcher version = VERSION.matcher(head);
        int number = version.find()
                ? 1000 * (Integer.parseInt(version.group(1)) - 1) + Integer.parseInt(version.group(2))
                : 0;
        if (number <= READ) {
            return Optional.empty();
        }
        boolean xml = head.stripLeading().startsWith("<");
        if (number > NEWEST || !xml) {
            throw source.error(
                    0,
                    "this is IIDM " + version.group(1) + "." + version.group(2) + ", and the newest that is read is 1."
                            + NEWEST + " in XML and 1." + READ + " in JSON",
                    "Export it as version 1." + READ + ", with iidm.export.xml.version");
        }
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try {
            new NewerXiidm(
                            source,
                            factory.createXMLStreamReader(new ByteArrayInputStream(source.allBytes())),
                            XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(bytes, "UTF-8"))
                    .copy();
        } catch (XMLStreamException e) {
            throw source.error(
                    e.getLocation() == null ? 0 : e.getLocation().getLineNumber(),
                    "the XML is damaged or truncated",
                    "Copy or export it again");
        }
        return Optional.of(bytes.toByteArray());
    }

    private void copy() throws XMLStreamException {
        for (int skipped = 0; in.hasNext(); ) {
            int event = in.next();
            if (event == XMLStreamConstants.START_ELEMENT) {
                if (skipped > 0 || !isKept()) {
                    skipped++;
                } else {
                    start();
                }
            } else if (event == XMLStreamConstants.END_ELEMENT && skipped > 0) {
                skipped--;
            } else if (event == XMLStreamConstants.END_ELEMENT) {
                out.writeEndElement();
            } else if (event == XMLStreamConstants.CHARACTERS && (skipped == 0 || in.isWhiteSpace())) {
                out.writeCharacters(in.getText());
            }
        }
        out.close();
    }

    private static boolean isExtension(@Nullable String namespace) {
        return namespace != null && namespace.contains("/ext/");
    }

    private boolean isKept() {
        if (CONVERTERS.contains(in.getLocalName())) {
            throw source.error(
                    in.getLocation().getLineNumber(),
                    "the converter " + in.getAttributeValue(null, "id")
                            + " belongs to a detailed DC grid, which XIIDM has since 1.15, and which is not read",
                    "Export the link as an hvdcLine, or as version 1." + READ);
        }
        return isExtension(in.getNamespaceURI())
                ? KEPT_EXTENSION.matcher(in.getNamespaceURI()).matches()
                : !DROPPED.matcher(in.getLocalName()).matches();
    }

    private static String older(@Nullable String namespace) {
        return namespace == null
                ? ""
                : isExtension(namespace) ? namespace : namespace.replaceFirst("1_\\d+$", "1_" + READ);
    }

    private void start() throws XMLStreamException {
        String name = RENAMED.getOrDefault(in.getLocalName(), in.getLocalName());
        out.writeStartElement(Objects.requireNonNullElse(in.getPrefix(), ""), name, older(in.getNamespaceURI()));
        for (int k = 0; k < in.getNamespaceCount(); k++) {
            if (!isExtension(in.getNamespaceURI(k))
                    || KEPT_EXTENSION.matcher(in.getNamespaceURI(k)).matches()) {
                out.writeNamespace(in.getNamespacePrefix(k), older(in.getNamespaceURI(k)));
            }
        }
        Map<String, String> attributes = new LinkedHashMap<>();
        for (int k = 0; k < in.getAttributeCount(); k++) {
            String attribute = in.getAttributeLocalName(k);
            if (!DROPPED.matcher(attribute).matches()) {
                attributes.put(RENAMED.getOrDefault(attribute, attribute), in.getAttributeValue(k));
            }
        }
        String optional = DEFAULTS.get(WINDING.matcher(name).replaceFirst(""));
        if (optional != null) {
            Arrays.stream(optional.split(" ", -1))
                    .forEach(attribute -> attributes.putIfAbsent(attribute, name.equals("switch") ? "false" : "0"));
        }
        for (Map.Entry<String, String> attribute : attributes.entrySet()) {
            out.writeAttribute(attribute.getKey(), attribute.getValue());
        }
    }
}
