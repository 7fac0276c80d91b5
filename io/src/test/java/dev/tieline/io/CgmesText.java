package dev.tieline.io;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Writes a 110/20 kV transformer of group Dyn5 as CGMES, with a load on each side. Its tap is set to 0 and was solved at -4. */
final class CgmesText {
    /** The ratio that the solved tap gives, in pu. */
    static final double TAP = 1 - 4 * 0.015;

    private CgmesText() {}

    /** An object's id begins with # where another profile defines it. A property's value begins with # or % where it is a reference or a constant. */
    static String object(String type, String id, String... properties) {
        StringBuilder text = new StringBuilder("<cim:" + type
                + (id.startsWith("#") ? " rdf:about=\"#_" + id.substring(1) : " rdf:ID=\"_" + id) + "\">");
        if (!id.startsWith("#") && !type.startsWith("Sv")) {
            text.append("<cim:IdentifiedObject.name>").append(id).append(" name</cim:IdentifiedObject.name>");
        }
        for (String property : properties) {
            String[] pair = property.split("=");
            text.append(
                    pair[1].matches("[#%].*")
                            ? "<cim:" + pair[0] + " rdf:resource=\""
                                    + pair[1].replace("#", "#_")
                                            .replace("%", "http://iec.ch/TC57/2013/CIM-schema-cim16#")
                                    + "\"/>"
                            : "<cim:" + pair[0] + ">" + pair[1] + "</cim:" + pair[0] + ">");
        }
        return text + "</cim:" + type + ">\n";
    }

    static void profile(Path folder, String name, String profile, String objects) throws IOException {
        Files.writeString(
                folder.resolve("g_" + name + ".xml"),
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\" xmlns:cim=\"http://iec.ch/TC57/2013/CIM-schema-cim16#\""
                        + " xmlns:entsoe=\"http://entsoe.eu/CIM/SchemaExtension/3/1#\""
                        + " xmlns:md=\"http://iec.ch/TC57/61970-552/ModelDescription/1#\">\n<md:FullModel rdf:about=\"urn:uuid:"
                        + name + "\"><md:Model.scenarioTime>2026-01-01T00:00:00Z</md:Model.scenarioTime>"
                        + "<md:Model.created>2026-01-01T00:00:00Z</md:Model.created><md:Model.version>1</md:Model.version><md:Model.profile>http://entsoe.eu/CIM/"
                        + profile
                        + "/1</md:Model.profile><md:Model.modelingAuthoritySet>http://example.org</md:Model.modelingAuthoritySet></md:FullModel>\n"
                        + objects + "</rdf:RDF>\n");
    }

    /** No power flows, so the low side has the high one's voltage over the tap, at the given angle. */
    static Path write(Path folder, double angle, boolean withBoundary, String moreEquipment) throws IOException {
        StringBuilder equipment = new StringBuilder(object("GeographicalRegion", "R")
                + object("SubGeographicalRegion", "SR", "SubGeographicalRegion.Region=#R")
                + object("Substation", "S", "Substation.Region=#SR")
                + object("PowerTransformer", "T", "Equipment.EquipmentContainer=#S")
                + object(
                        "RatioTapChanger",
                        "TAP",
                        "RatioTapChanger.TransformerEnd=#E1",
                        "RatioTapChanger.stepVoltageIncrement=1.5",
                        "TapChanger.lowStep=-9",
                        "TapChanger.highStep=9",
                        "TapChanger.neutralStep=0",
                        "TapChanger.normalStep=0",
                        "TapChanger.neutralU=110",
                        "TapChanger.ltcFlag=true"));
        StringBuilder topology = new StringBuilder();
        StringBuilder set = new StringBuilder(
                object("RatioTapChanger", "#TAP", "TapChanger.step=0", "TapChanger.controlEnabled=false"));
        StringBuilder solved =
                new StringBuilder(object("SvTapStep", "ST", "SvTapStep.TapChanger=#TAP", "SvTapStep.position=-4"));
        for (int end = 1; end <= 2; end++) {
            int kv = end == 1 ? 110 : 20;
            equipment
                    .append(withBoundary ? object("BaseVoltage", "kV" + kv, "BaseVoltage.nominalVoltage=" + kv) : "")
                    .append(object(
                            "VoltageLevel",
                            "L" + end,
                            "VoltageLevel.Substation=#S",
                            "VoltageLevel.BaseVoltage=#kV" + kv))
                    .append(object(
                            "PowerTransformerEnd",
                            "E" + end,
                            "PowerTransformerEnd.PowerTransformer=#T",
                            "TransformerEnd.endNumber=" + end,
                            "TransformerEnd.Terminal=#T" + end,
                            "PowerTransformerEnd.ratedU=" + kv,
                            "PowerTransformerEnd.r=0",
                            "PowerTransformerEnd.x=" + (end - 1),
                            "PowerTransformerEnd.b=0",
                            "PowerTransformerEnd.phaseAngleClock=" + 5 * (end - 1)))
                    .append(object(
                            "Terminal",
                            "T" + end,
                            "Terminal.ConductingEquipment=#T",
                            "ACDCTerminal.sequenceNumber=" + end))
                    .append(object("EnergyConsumer", "C" + end, "Equipment.EquipmentContainer=#L" + end))
                    .append(object(
                            "Terminal",
                            "TC" + end,
                            "Terminal.ConductingEquipment=#C" + end,
                            "ACDCTerminal.sequenceNumber=1"));
            topology.append(object(
                    "TopologicalNode",
                    "N" + end,
                    "TopologicalNode.BaseVoltage=#kV" + kv,
                    "TopologicalNode.ConnectivityNodeContainer=#L" + end));
            set.append(object("EnergyConsumer", "#C" + end, "EnergyConsumer.p=0", "EnergyConsumer.q=0"));
            for (String terminal : List.of("#T" + end, "#TC" + end)) {
                topology.append(object("Terminal", terminal, "Terminal.TopologicalNode=#N" + end));
                set.append(object("Terminal", terminal, "ACDCTerminal.connected=true"));
            }
            solved.append(object(
                    "SvVoltage",
                    "V" + end,
                    "SvVoltage.TopologicalNode=#N" + end,
                    "SvVoltage.v=" + (end == 1 ? 110 : 20 / TAP),
                    "SvVoltage.angle=" + (end - 1) * angle));
        }
        profile(folder, "EQ", "EquipmentCore/3", equipment + moreEquipment);
        profile(folder, "TP", "Topology/4", topology.toString());
        profile(folder, "SSH", "SteadyStateHypothesis/1", set.toString());
        profile(folder, "SV", "StateVariables/4", solved.toString());
        return folder;
    }

    /** Adds objects to a profile that has been written. */
    static void add(Path folder, String profile, String objects) throws IOException {
        Path file = folder.resolve("g_" + profile + ".xml");
        Files.writeString(file, Files.readString(file).replace("</rdf:RDF>", objects + "</rdf:RDF>"));
    }
}
