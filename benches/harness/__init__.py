"""Times nilas beside its peers. `benches/compare` builds everything and runs this in its folder."""
