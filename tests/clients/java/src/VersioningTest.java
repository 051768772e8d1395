import static org.junit.jupiter.api.Assertions.assertEquals;

import com.aliyun.oss.model.BucketVersioningConfiguration;
import com.aliyun.oss.model.DeleteVersionsRequest;
import com.aliyun.oss.model.GetObjectRequest;
import com.aliyun.oss.model.ListVersionsRequest;
import com.aliyun.oss.model.OSSVersionSummary;
import com.aliyun.oss.model.SetBucketVersioningRequest;
import com.aliyun.oss.model.VersionListing;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class VersioningTest extends OssTest {
    private void versioning(String status) {
        oss.setBucketVersioning(new SetBucketVersioningRequest(bucket, new BucketVersioningConfiguration(status)));
        assertEquals(status, oss.getBucketVersioning(bucket).getStatus());
    }

    private String write(String content) {
        return oss.putObject(bucket, "doc", stream(content)).getVersionId();
    }

    /** Gives the id of the marker that the delete made. */
    private String hide() {
        Map<String, String> headers = oss.deleteObject(bucket, "doc").getResponse().getHeaders();
        assertEquals("true", headers.get("x-oss-delete-marker"));
        return headers.get("x-oss-version-id");
    }

    /** Lists one entry a page, so that every step depends on the markers. */
    private List<OSSVersionSummary> history() {
        List<OSSVersionSummary> entries = new ArrayList<>();
        var request = new ListVersionsRequest().withBucketName(bucket).withMaxResults(1);
        VersionListing page;
        do {
            page = oss.listVersions(request);
            entries.addAll(page.getVersionSummaries());
            request.withKeyMarker(page.getNextKeyMarker()).withVersionIdMarker(page.getNextVersionIdMarker());
        } while (page.isTruncated() && entries.size() < 20);
        return entries;
    }

    @Test
    void deletingAMarkerRestoresThePreviousVersion() throws IOException {
        versioning("Enabled");
        write("one");
        String marker = hide();
        assertHolds();
        oss.deleteVersion(bucket, "doc", marker);
        assertEquals("one", read("doc"));
    }

    @Test
    void deletingAVersionByIdIsPermanent() {
        write("before versioning");
        versioning("Enabled");
        String gone = write("gone");
        String kept = write("kept");
        oss.deleteVersion(bucket, "doc", gone);
        oss.deleteVersion(bucket, "doc", "null");
        assertRefused("NoSuchVersion", () -> oss.getObject(new GetObjectRequest(bucket, "doc", gone)));
        assertEquals(List.of(kept), map(history(), OSSVersionSummary::getVersionId));
    }

    @Test
    void deletingTwiceWhileSuspendedLeavesOneNullMarkerAsTheOnlyLatestEntry() {
        versioning("Enabled");
        String kept = write("kept");
        versioning("Suspended");
        assertEquals(List.of("null", "null", "null"), List.of(write("lost"), hide(), hide()));
        assertEquals(List.of(List.of("null", true, true), List.of(kept, false, false)),
                map(history(), entry -> List.of(entry.getVersionId(), entry.isDeleteMarker(), entry.isLatest())));
    }

    @Test
    void aBatchRemovesVersionsAndMarkersOfOneKey() {
        versioning("Enabled");
        List<String> ids = List.of(write("one"), hide());
        var request = new DeleteVersionsRequest(bucket)
                .withKeys(map(ids, id -> new DeleteVersionsRequest.KeyVersion("doc", id)));
        var deleted = oss.deleteVersions(request).getDeletedVersions();
        assertEquals(ids, map(deleted, entry -> entry.getVersionId()));
        assertEquals(Arrays.asList(null, ids.get(1)), map(deleted, entry -> entry.getDeleteMarkerVersionId()));
        assertEquals(List.of(), history());
    }
}
