package dev.tieline.distributed.internal.tls;

import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** The authorities that an area trusts, and why they do not vouch for a chain. Revocation is not checked. Immutable. */
final class Authorities {
    private static final String ANY_USE = "2.5.29.37.0";

    /** An area calls those whose names come before its own, and serves the others. */
    enum Role {
        SERVER("1.3.6.1.5.5.7.3.1"),
        CLIENT("1.3.6.1.5.5.7.3.2");

        private final String usage;

        Role(String usage) {
            this.usage = usage;
        }
    }

    private final List<X509Certificate> all;

    Authorities(X509Certificate[] all) {
        this.all = List.of(all);
    }

    /** What is wrong with a chain now, as a clause that follows "the certificate". Java itself never looks at an authority's dates. */
    Optional<String> fault(X509Certificate[] chain, Role role) {
        for (int k = 0; k < chain.length; k++) {
            Optional<String> dates = dates(chain[k]);
            if (dates.isPresent()) {
                return k == 0 ? dates : Optional.of(ofAuthority(chain[k]));
            }
        }
        try {
            List<String> uses = chain[0].getExtendedKeyUsage();
            if (uses != null && !uses.contains(role.usage) && !uses.contains(ANY_USE)) {
                return Optional.of("is not for " + (role == Role.SERVER ? "servers" : "clients")
                        + ", as its extended key usage lacks " + (role == Role.SERVER ? "serverAuth" : "clientAuth"));
            }
            check(all.stream().filter(authority -> dates(authority).isEmpty()).toList(), chain, role);
            return Optional.empty();
        } catch (GeneralSecurityException | IOException e) {
            X509Certificate last = chain[chain.length - 1];
            List<X509Certificate> issuers = all.stream()
                    .filter(authority -> authority.getSubjectX500Principal().equals(last.getIssuerX500Principal()))
                    .toList();
            return Optional.of(
                    issuers.isEmpty()
                            ? "is not from " + Credentials.AUTHORITY + ", but from "
                                    + Source.quote(last.getIssuerX500Principal().getName())
                            : issuers.stream().allMatch(issuer -> dates(issuer).isPresent())
                                    ? ofAuthority(issuers.get(0))
                                    : "does not pass as one from " + Credentials.AUTHORITY + " (" + e.getMessage()
                                            + ")");
        }
    }

    private static String ofAuthority(X509Certificate authority) {
        return "is from the authority "
                + Source.quote(authority.getSubjectX500Principal().getName()) + ", which "
                + dates(authority).orElseThrow();
    }

    @SuppressWarnings("JavaUtilDate") // Certificates give no other.
    private static Optional<String> dates(X509Certificate certificate) {
        Instant from = certificate.getNotBefore().toInstant();
        Instant to = certificate.getNotAfter().toInstant();
        Instant now = Instant.now();
        return Optional.ofNullable(
                now.isAfter(to) ? "expired at " + to : now.isBefore(from) ? "is not valid before " + from : null);
    }

    private static void check(List<X509Certificate> anchors, X509Certificate[] chain, Role role)
            throws GeneralSecurityException, IOException {
        if (anchors.isEmpty()) {
            throw new CertificateException("no authority is valid now");
        }
        KeyStore store = emptyStore();
        for (int k = 0; k < anchors.size(); k++) {
            store.setCertificateEntry("authority " + k, anchors.get(k));
        }
        TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(store);
        X509TrustManager trust = (X509TrustManager) factory.getTrustManagers()[0];
        // The name of the key exchange in TLS 1.3, whose keys sign.
        if (role == Role.SERVER) {
            trust.checkServerTrusted(chain, "UNKNOWN");
        } else {
            trust.checkClientTrusted(chain, "UNKNOWN");
        }
    }

    static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        return store;
    }
}
