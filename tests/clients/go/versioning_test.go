package clients

import (
	"net/http"
	"strings"
	"testing"

	"github.com/aliyun/aliyun-oss-go-sdk/oss"
)

// outcome is the version or marker that a delete made or removed, or that a listing shows.
type outcome struct {
	id     string
	marker bool
}

func (f fixture) remove(key string, options ...oss.Option) outcome {
	f.t.Helper()
	var reply http.Header
	f.ok(f.DeleteObject(key, append(options, oss.GetResponseHeader(&reply))...))
	return outcome{oss.GetVersionId(reply), oss.GetDeleteMark(reply)}
}

func (f fixture) write(key, content string) (versionID string) {
	f.t.Helper()
	var reply http.Header
	f.ok(f.PutObject(key, strings.NewReader(content), oss.GetResponseHeader(&reply)))
	return oss.GetVersionId(reply)
}

func (f fixture) versioning(status string) fixture {
	f.t.Helper()
	f.ok(f.Client.SetBucketVersioning(f.BucketName, oss.VersioningConfig{Status: status}))
	return f
}

// history lists the bucket one entry a page, and tells which entries are the latest.
func (f fixture) history() (all, latest []outcome) {
	f.t.Helper()
	note := func(found outcome, isLatest bool) {
		all = append(all, found)
		if isLatest {
			latest = append(latest, found)
		}
	}
	var resume []oss.Option
	for pages := 0; pages < 20; pages++ {
		page, err := f.ListObjectVersions(append(resume, oss.MaxKeys(1))...)
		f.ok(err)
		for _, version := range page.ObjectVersions {
			note(outcome{version.VersionId, false}, version.IsLatest)
		}
		for _, marker := range page.ObjectDeleteMarkers {
			note(outcome{marker.VersionId, true}, marker.IsLatest)
		}
		if !page.IsTruncated {
			return all, latest
		}
		resume = []oss.Option{oss.KeyMarker(page.NextKeyMarker), oss.VersionIdMarker(page.NextVersionIdMarker)}
	}
	f.t.Fatal("the version listing does not end")
	return nil, nil
}

func TestDeletingAMarkerRestoresThePreviousVersion(t *testing.T) {
	f := newBucket(t).versioning("Enabled")
	f.write("doc", "one")
	made := f.remove("doc")
	f.equal(made.marker, true)
	f.refused(errorOf(f.GetObject("doc")), 404, "NoSuchKey")
	f.equal(f.remove("doc", oss.VersionId(made.id)), made)
	f.equal(f.text(f.GetObject("doc")), "one")
}

func TestDeletingAVersionByIdIsPermanent(t *testing.T) {
	f := newBucket(t)
	f.write("doc", "before versioning")
	id := f.versioning("Enabled").write("doc", "after")
	f.equal(f.remove("doc", oss.VersionId(id)), outcome{id, false})
	f.refused(errorOf(f.GetObject("doc", oss.VersionId(id))), 404, "NoSuchVersion")
	f.refused(f.DeleteObject("doc", oss.VersionId("234")), 400, "InvalidArgument")
	f.equal(f.text(f.GetObject("doc")), "before versioning")
	f.equal(f.remove("doc", oss.VersionId("null")), outcome{"null", false})
	f.holds()
}

func TestDeletingTwiceWhileSuspendedLeavesOneNullMarker(t *testing.T) {
	f := newBucket(t).versioning("Enabled")
	kept := f.write("doc", "kept")
	f.equal(f.versioning("Suspended").write("doc", "lost"), "null")
	f.remove("doc")
	f.remove("doc")
	all, _ := f.history()
	f.equal(all, []outcome{{"null", true}, {kept, false}})
}

func TestOneEntryPerKeyIsTheLatestAcrossPages(t *testing.T) {
	f := newBucket(t).versioning("Enabled")
	a1, a2, a3 := f.write("a +", "1"), f.remove("a +"), f.remove("a +")
	b1, b2 := f.write("b", "1"), f.write("b", "2")
	all, latest := f.history()
	f.equal(all, []outcome{a3, a2, {a1, false}, {b2, false}, {b1, false}})
	f.equal(latest, []outcome{a3, {b2, false}})
}

func TestABatchReportsMarkersAndVersionsAndCanBeRepeated(t *testing.T) {
	f := newBucket(t).versioning("Enabled")
	batch := func(ids ...string) (rows [][]any) {
		var entries []oss.DeleteObject
		for _, id := range ids {
			entries = append(entries, oss.DeleteObject{Key: "doc", VersionId: id})
		}
		result, err := f.DeleteObjectVersions(entries)
		f.ok(err)
		for _, row := range result.DeletedObjectsDetail {
			rows = append(rows, []any{row.VersionId, row.DeleteMarker, row.DeleteMarkerVersionId})
		}
		return rows
	}
	version := f.write("doc", "one")
	made := batch("")
	_, latest := f.history()
	marker := latest[0].id
	f.equal(made, [][]any{{"", true, marker}})
	f.equal(batch(version, marker), [][]any{{version, false, ""}, {marker, true, marker}})
	f.equal(len(batch(version, marker)), 2)
	f.ok(f.Client.DeleteBucket(f.BucketName))
}
