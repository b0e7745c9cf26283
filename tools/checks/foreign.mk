# For tools/checks/architectures: builds the command and a few models into OUT with the compiler CXX.
# Bazel must have built it first, for the generated code.

models := battlefield life network phold pucks shops
sources := $(wildcard transport/*.cc runtime/*/*.cc runtime/*/*/*.cc sync/*.cc $(models:%=models/%/*.cc)) \
	$(patsubst %,tools/command/%.cc,command command_line config experiment_flags join main model_command \
		presentation rubato run summary table terminal) \
	models/common/toml_value.cc models/common/words.cc $(wildcard tools/experiment/*.cc) tools/report/report.cc bazel-bin/tools/report/page.cc \
	$(wildcard bazel-bin/transport/*.pb.cc bazel-bin/runtime/*/*.pb.cc)
objects := $(sources:%.cc=$(OUT)/%.o)

flags := -std=c++20 -ffp-contract=off -MMD -I. -Iruntime -Ibazel-bin \
	-Ibazel-bin/tools/command/_virtual_includes/main_header \
	-Ibazel-bin/models/network/_virtual_includes/congestion_header \
	-I$(shell pkg-config --variable=includedir pmix)
libraries := -lexpat -lmetis -lprotobuf -lsodium -lz -lzmq -pthread \
	$(shell pkg-config --libs-only-l absl_flat_hash_map absl_statusor absl_str_format absl_time)

$(OUT)/rubato: $(objects)
	$(CXX) $^ $(libraries) -o $@

# What decides a result is optimized as in a release, and the rest is built quickly.
$(OUT)/%.o: %.cc
	mkdir -p $(@D)
	$(CXX) $(flags) $(if $(filter models/% sync/%,$<),-DRUBATO_INTERNAL_SHIPPED) \
		$(if $(filter models/% runtime/base/% runtime/codec/% runtime/model/% runtime/random/% runtime/toolkit/% runtime/records/tally.cc,$<),-O2) -c $< -o $@

-include $(objects:.o=.d)
