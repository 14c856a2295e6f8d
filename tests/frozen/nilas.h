// The first header of ABI version 1, without its comments. Never change it.

#ifndef NILAS_H
#define NILAS_H
#include <stdint.h>

#define NILAS_OK 0
#define NILAS_NOT_FINITE 1
#define NILAS_OUT_OF_RANGE 2
#define NILAS_WRONG_LENGTH 3
#define NILAS_SHORT_BUFFER 4
#define NILAS_BAD_OUTLINE 5
#define NILAS_TIME_BACKWARDS 6
#define NILAS_UNKNOWN_ID 7
#define NILAS_FULL 8
#define NILAS_BAD_FORMAT 9
#define NILAS_UNSUPPORTED 10
#define NILAS_NULL_POINTER 50
#define NILAS_MISALIGNED 51
#define NILAS_WRONG_HANDLE 52
#define NILAS_OVERLAP 53
#define NILAS_OUT_OF_MEMORY 54
#define NILAS_DIVERGED 100
#define NILAS_POOR_SERIES 101
#define NILAS_INTERNAL 199
#define NILAS_ABI_VERSION 1
#define NILAS_ISA_AUTO 0
#define NILAS_ISA_SCALAR 1
#define NILAS_ISA_NEON 2
#define NILAS_ISA_AVX2 3
#define NILAS_ISA_AVX512 4
#define NILAS_FORECAST_STOCHASTIC 0
#define NILAS_FORECAST_QG 1
#define NILAS_FILTER_LETKF 0
#define NILAS_FILTER_TWO_SCALE 1
#define NILAS_LOWER_NONE 0
#define NILAS_LOWER_REGRESSION 1
#define NILAS_LOWER_SHARED_NOISE 2
#define NILAS_ROTATION_NONE 0
#define NILAS_ROTATION_ANGLE 1
#define NILAS_ROTATION_TURN 2
#define NILAS_FATE_ABSENT 0
#define NILAS_FATE_USED 1
#define NILAS_FATE_STARTED 2
#define NILAS_FATE_OUTLIER 3
#define NILAS_FATE_RESTARTED 4
#define NILAS_FATE_OUTSIDE 5
#define NILAS_OCEAN_PRESENT 0
#define NILAS_WIND_VALUES 10
#define NILAS_GEOMETRY_PLANE 0
#define NILAS_GEOMETRY_SPHERE 1
#define NILAS_TAPER_GASPARI_COHN 0
#define NILAS_TAPER_HARD 1
#define NILAS_REACH_LOCAL 0
#define NILAS_REACH_GLOBAL 1
#define NILAS_REACH_BOTH 2
#define NILAS_VERDICT_USED 0
#define NILAS_VERDICT_MISSING 1
#define NILAS_VERDICT_OUTLIER 2
#define NILAS_SHAPE_POINT 0
#define NILAS_SHAPE_ELLIPSE 1
#define NILAS_SHAPE_POLYGON 2
#define NILAS_LAYER_UPPER 0
#define NILAS_LAYER_LOWER 1
#define NILAS_QG_F64 0
#define NILAS_QG_F32 1
#define NILAS_QG_ENSEMBLE 2
#define NILAS_NOISE_DEFAULT 0
#define NILAS_NOISE_ADDITIVE 1
#define NILAS_NOISE_SPEKF 2
#define NILAS_NOISE_MARGINAL 3
#define NILAS_NOISE_RADIAL 4
#define NILAS_NOISE_JOINT 5
#define NILAS_MODES_OCEAN 0
#define NILAS_MODES_TWO_LAYERS 1
#define NILAS_MODES_WIND 2
#define NILAS_MODES_CALIBRATED 3
typedef struct nilas_calibration nilas_calibration;

typedef struct nilas_engine nilas_engine;

typedef struct nilas_integrator nilas_integrator;

typedef struct nilas_letkf nilas_letkf;

typedef struct nilas_qg nilas_qg;

typedef struct nilas_library {
  int64_t abi_version;
  int64_t release[3];
  int64_t isa;
  int64_t is_hosted;
} nilas_library;

typedef struct nilas_error {
  int64_t status;
  int64_t index;
  char message[240];
} nilas_error;

typedef struct nilas_eddies {
  int64_t enabled;
  double speed;
  double scale_m;
  double lifetime_s;
} nilas_eddies;

typedef struct nilas_qg_parameters {
  double deformation_radius;
  double depth_ratio;
  double upper_flow;
  double lower_flow;
  double surface_drag;
  double bottom_drag;
} nilas_qg_parameters;

typedef struct nilas_physics {
  double ocean_density;
  double ice_density;
  double air_density;
  double ocean_drag;
  double air_drag;
  double coriolis;
  double turning_angle;
} nilas_physics;

typedef struct nilas_taper {
  int64_t kind;
  double length_m;
} nilas_taper;

typedef struct nilas_engine_config {
  int64_t struct_size;
  int64_t members;
  int64_t seed;
  int64_t threads;
  int64_t isa;
  double start_time_s;
  double origin_m[2];
  double box_m;
  int64_t periodic;
  int64_t cutoff;
  int64_t min_grid_points;
  int64_t max_floes;
  int64_t max_remembered_floes;
  int64_t max_remembered_oceans;
  int64_t forecast;
  struct nilas_eddies eddies;
  int64_t ocean_noise;
  int64_t lower_layer;
  double ocean_step_s;
  double mean_current_std;
  double mean_current_time_s;
  struct nilas_qg_parameters qg;
  int64_t qg_grid_points;
  double qg_noise;
  double qg_spin_up_s;
  int64_t wind_noise;
  double wind_variation;
  double wind_error;
  struct nilas_physics physics;
  double floe_step_s;
  double jostle_speed;
  double jostle_spin;
  double jostle_time_s;
  int64_t filter;
  struct nilas_taper taper;
  int64_t max_local_observations;
  double inflation;
  double relaxation;
  double outlier_sigmas;
  double position_error_m;
  double angle_error;
  double turn_error;
  double adaptation_time_s;
} nilas_engine_config;

typedef struct nilas_field {
  int64_t struct_size;
  const double *x;
  int64_t x_length;
  const double *y;
  int64_t y_length;
  const double *times;
  int64_t times_length;
  const double *u;
  int64_t u_length;
  const double *v;
  int64_t v_length;
} nilas_field;

typedef struct nilas_sighting {
  int64_t floe;
  double position[2];
  int64_t rotation_kind;
  double rotation;
  double delay_s;
  double position_error_m;
  double rotation_error;
} nilas_sighting;

typedef struct nilas_outcome {
  int64_t position;
  int64_t rotation;
  double innovation_m[2];
  double expected_m[2];
} nilas_outcome;

typedef struct nilas_innovations {
  int64_t used;
  double rms_m;
  double expected_rms_m;
  double chi_square;
  int64_t pairs;
  double pair_chi_square;
} nilas_innovations;

typedef struct nilas_engine_status {
  double time_s;
  int64_t grid_points;
  int64_t cutoff;
  int64_t modes;
  int64_t replaced_members;
  double ocean_amplitude;
  double jostle_speed;
  double jostle_spin;
  double inflation;
} nilas_engine_status;

typedef struct nilas_motion {
  double position[2];
  double angle;
  double velocity[2];
  double spin;
} nilas_motion;

typedef struct nilas_geometry {
  int64_t kind;
  double period_m[2];
  double radius_m;
} nilas_geometry;

typedef struct nilas_letkf_config {
  int64_t struct_size;
  int64_t members;
  int64_t max_observations;
  struct nilas_taper taper;
  struct nilas_geometry geometry;
  int64_t max_local_observations;
  double inflation;
  double relaxation;
  double outlier_threshold;
  double weight_spacing[2];
  int64_t max_regressors;
  int64_t threads;
  int64_t isa;
} nilas_letkf_config;

typedef struct nilas_letkf_report {
  int64_t used;
  int64_t missing;
  int64_t outliers;
  int64_t analysed_points;
  int64_t capped_points;
  double innovation_ratio;
} nilas_letkf_report;

typedef struct nilas_floe {
  double area_m2;
  double centroid_m[2];
  double polar_moment_m4;
  double thickness_m;
  int64_t sample_points;
  int64_t internal[64];
} nilas_floe;

typedef struct nilas_drift_config {
  int64_t struct_size;
  struct nilas_physics physics;
  double step_s;
  int64_t isa;
} nilas_drift_config;

typedef struct nilas_ambient {
  double ocean[2];
  double wind[2];
} nilas_ambient;

typedef struct nilas_forces {
  double stress[2];
  double torque;
  double acceleration[2];
  double angular_acceleration;
} nilas_forces;

typedef struct nilas_qg_config {
  int64_t struct_size;
  int64_t kind;
  int64_t members;
  int64_t threads;
  int64_t nx;
  int64_t ny;
  double length_x;
  double length_y;
  double step;
  struct nilas_qg_parameters parameters;
  int64_t filter;
  int64_t isa;
} nilas_qg_config;

typedef struct nilas_qg_status {
  int64_t steps;
  double energy;
  double enstrophy[2];
} nilas_qg_status;

typedef struct nilas_model_summary {
  double box_m;
  int64_t has_lower_layer;
} nilas_model_summary;

typedef struct nilas_grid {
  int64_t struct_size;
  int64_t points[2];
  double spacing_m[2];
  int64_t periodic;
} nilas_grid;

typedef struct nilas_integrator_config {
  int64_t struct_size;
  int64_t modes;
  int64_t members;
  int64_t seed;
  int64_t cutoff;
  double box_m;
  int64_t noise;
  int64_t isa;
} nilas_integrator_config;

typedef struct nilas_fit_config {
  int64_t struct_size;
  double interval_s;
  int64_t noise;
  double least_decorrelations;
} nilas_fit_config;

typedef struct nilas_fit {
  int64_t process;
  int64_t values;
  double mean[2];
  double variance;
  double damping;
  double frequency;
  int64_t noise;
  int64_t samples;
  double skewness;
  double kurtosis;
  int64_t is_gaussian;
  int64_t used_fallback;
  double autocorrelation_error;
} nilas_fit;

typedef struct nilas_agreement {
  double variance_ratio;
  double kurtosis;
  double density_distance;
} nilas_agreement;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

int32_t nilas_version(struct nilas_library *library,
                      int64_t library_size,
                      struct nilas_error *error);

int32_t nilas_isa_check(int32_t isa,
                        struct nilas_error *error);

int32_t nilas_engine_workspace_bytes(const struct nilas_engine_config *config,
                                     const char *model,
                                     int64_t model_length,
                                     int64_t *bytes,
                                     struct nilas_error *error);

int32_t nilas_engine_init(const struct nilas_engine_config *config,
                          const char *model,
                          int64_t model_length,
                          void *workspace,
                          int64_t workspace_length,
                          struct nilas_engine **engine,
                          int64_t *grid_points,
                          struct nilas_error *error);

int32_t nilas_engine_create(const struct nilas_engine_config *config,
                            const char *model,
                            int64_t model_length,
                            struct nilas_engine **engine,
                            int64_t *grid_points,
                            struct nilas_error *error);

int32_t nilas_engine_destroy(struct nilas_engine *engine,
                             struct nilas_error *error);

int32_t nilas_engine_add_floe(struct nilas_engine *engine,
                              int32_t shape,
                              const double *extent,
                              int64_t extent_length,
                              double thickness_m,
                              int64_t *floe,
                              struct nilas_error *error);

int32_t nilas_engine_remove_floe(struct nilas_engine *engine,
                                 int64_t floe,
                                 struct nilas_error *error);

int32_t nilas_engine_start_turn(struct nilas_engine *engine,
                                int64_t floe,
                                struct nilas_error *error);

int32_t nilas_engine_remember_floe(struct nilas_engine *engine,
                                   int64_t floe,
                                   int64_t *remembered,
                                   struct nilas_error *error);

int32_t nilas_engine_remember_ocean(struct nilas_engine *engine,
                                    int64_t *ocean,
                                    struct nilas_error *error);

int32_t nilas_engine_forget_ocean(struct nilas_engine *engine,
                                  int64_t ocean,
                                  struct nilas_error *error);

int32_t nilas_engine_checkpoint_bytes(const struct nilas_engine *engine,
                                      int64_t *bytes,
                                      struct nilas_error *error);

int32_t nilas_engine_save(const struct nilas_engine *engine,
                          uint8_t *checkpoint,
                          int64_t checkpoint_length,
                          struct nilas_error *error);

int32_t nilas_engine_restore(struct nilas_engine *engine,
                             const uint8_t *checkpoint,
                             int64_t checkpoint_length,
                             struct nilas_error *error);

int32_t nilas_engine_config_default(double box_m,
                                    struct nilas_engine_config *config,
                                    int64_t config_size,
                                    struct nilas_error *error);

int32_t nilas_engine_config_open(double x_min_m,
                                 double y_min_m,
                                 double x_max_m,
                                 double y_max_m,
                                 double latitude,
                                 struct nilas_engine_config *config,
                                 int64_t config_size,
                                 struct nilas_error *error);

int32_t nilas_engine_config_method(int32_t forecast,
                                   int32_t filter,
                                   struct nilas_engine_config *config,
                                   struct nilas_error *error);

int32_t nilas_engine_advance(struct nilas_engine *engine,
                             double time_s,
                             const struct nilas_field *wind,
                             struct nilas_error *error);

int32_t nilas_engine_assimilate(struct nilas_engine *engine,
                                const struct nilas_sighting *sightings,
                                int64_t sightings_length,
                                int64_t sighting_size,
                                struct nilas_outcome *outcomes,
                                int64_t outcomes_length,
                                int64_t outcome_size,
                                struct nilas_innovations *innovations,
                                int64_t innovations_size,
                                struct nilas_error *error);

int32_t nilas_engine_describe(const struct nilas_engine *engine,
                              struct nilas_engine_status *status,
                              int64_t status_size,
                              struct nilas_error *error);

int32_t nilas_engine_get_config(const struct nilas_engine *engine,
                                struct nilas_engine_config *config,
                                int64_t config_size,
                                struct nilas_error *error);

int32_t nilas_engine_currents(struct nilas_engine *engine,
                              int64_t ocean,
                              int32_t layer,
                              double *u,
                              int64_t u_length,
                              double *v,
                              int64_t v_length,
                              double *u_std,
                              int64_t u_std_length,
                              double *v_std,
                              int64_t v_std_length,
                              struct nilas_error *error);

int32_t nilas_engine_modes(const struct nilas_engine *engine,
                           int64_t ocean,
                           int32_t layer,
                           double *mean,
                           int64_t mean_length,
                           double *spread,
                           int64_t spread_length,
                           struct nilas_error *error);

int32_t nilas_engine_wind(const struct nilas_engine *engine,
                          double *mean,
                          int64_t mean_length,
                          double *spread,
                          int64_t spread_length,
                          struct nilas_error *error);

int32_t nilas_engine_floe(const struct nilas_engine *engine,
                          int64_t floe,
                          struct nilas_motion *mean,
                          struct nilas_motion *spread,
                          struct nilas_error *error);

int32_t nilas_letkf_config_default(struct nilas_letkf_config *config,
                                   int64_t config_size,
                                   struct nilas_error *error);

int32_t nilas_letkf_workspace_bytes(const struct nilas_letkf_config *config,
                                    int64_t *bytes,
                                    struct nilas_error *error);

int32_t nilas_letkf_init(const struct nilas_letkf_config *config,
                         void *workspace,
                         int64_t workspace_length,
                         struct nilas_letkf **letkf,
                         struct nilas_error *error);

int32_t nilas_letkf_create(const struct nilas_letkf_config *config,
                           struct nilas_letkf **letkf,
                           struct nilas_error *error);

int32_t nilas_letkf_destroy(struct nilas_letkf *letkf,
                            struct nilas_error *error);

int32_t nilas_letkf_get_config(const struct nilas_letkf *letkf,
                               struct nilas_letkf_config *config,
                               int64_t config_size,
                               struct nilas_error *error);

int32_t nilas_letkf_analyse(struct nilas_letkf *letkf,
                            const double *values,
                            int64_t values_length,
                            const double *errors,
                            int64_t errors_length,
                            const double *sites,
                            int64_t sites_length,
                            const double *predicted,
                            int64_t predicted_length,
                            const double *positions,
                            int64_t positions_length,
                            const int32_t *mask,
                            int64_t mask_length,
                            int64_t variables,
                            double *state,
                            int64_t state_length,
                            struct nilas_letkf_report *report,
                            int64_t report_size,
                            struct nilas_error *error);

int32_t nilas_letkf_analyse_two_scale(struct nilas_letkf *letkf,
                                      const double *regressors,
                                      int64_t regressors_length,
                                      int32_t reach,
                                      const double *values,
                                      int64_t values_length,
                                      const double *errors,
                                      int64_t errors_length,
                                      const double *sites,
                                      int64_t sites_length,
                                      const double *predicted,
                                      int64_t predicted_length,
                                      const double *positions,
                                      int64_t positions_length,
                                      const int32_t *mask,
                                      int64_t mask_length,
                                      int64_t variables,
                                      double *state,
                                      int64_t state_length,
                                      struct nilas_letkf_report *report,
                                      int64_t report_size,
                                      struct nilas_error *error);

int32_t nilas_letkf_verdicts(const struct nilas_letkf *letkf,
                             int32_t *verdicts,
                             int64_t verdicts_length,
                             struct nilas_error *error);

int32_t nilas_floe_init(int32_t shape,
                        const double *extent,
                        int64_t extent_length,
                        double thickness_m,
                        struct nilas_floe *floe,
                        struct nilas_error *error);

int32_t nilas_drift_config_default(struct nilas_drift_config *config,
                                   int64_t config_size,
                                   struct nilas_error *error);

int32_t nilas_physics_at_latitude(double latitude,
                                  struct nilas_physics *physics,
                                  struct nilas_error *error);

int32_t nilas_floe_sample_points(const struct nilas_floe *floe,
                                 const struct nilas_motion *motion,
                                 double *points,
                                 int64_t points_length,
                                 struct nilas_error *error);

int32_t nilas_floe_forces(const struct nilas_floe *floe,
                          const struct nilas_physics *physics,
                          const struct nilas_motion *motion,
                          const struct nilas_ambient *ambient,
                          int64_t ambient_length,
                          struct nilas_forces *forces,
                          int64_t forces_size,
                          struct nilas_error *error);

int32_t nilas_floe_drift(const struct nilas_floe *floe,
                         const struct nilas_drift_config *config,
                         const struct nilas_geometry *geometry,
                         const struct nilas_field *ocean,
                         const struct nilas_field *wind,
                         double start_s,
                         double end_s,
                         struct nilas_motion *members,
                         int64_t members_length,
                         struct nilas_error *error);

int32_t nilas_qg_workspace_bytes(const struct nilas_qg_config *config,
                                 int64_t *bytes,
                                 struct nilas_error *error);

int32_t nilas_qg_init(const struct nilas_qg_config *config,
                      void *workspace,
                      int64_t workspace_length,
                      struct nilas_qg **qg,
                      struct nilas_error *error);

int32_t nilas_qg_create(const struct nilas_qg_config *config,
                        struct nilas_qg **qg,
                        struct nilas_error *error);

int32_t nilas_qg_destroy(struct nilas_qg *qg,
                         struct nilas_error *error);

int32_t nilas_qg_get_config(const struct nilas_qg *qg,
                            struct nilas_qg_config *config,
                            int64_t config_size,
                            struct nilas_error *error);

int32_t nilas_qg_step(struct nilas_qg *qg,
                      struct nilas_error *error);

int32_t nilas_qg_checkpoint_bytes(const struct nilas_qg *qg,
                                  int64_t *bytes,
                                  struct nilas_error *error);

int32_t nilas_qg_save(const struct nilas_qg *qg,
                      uint8_t *checkpoint,
                      int64_t checkpoint_length,
                      struct nilas_error *error);

int32_t nilas_qg_restore(struct nilas_qg *qg,
                         const uint8_t *checkpoint,
                         int64_t checkpoint_length,
                         struct nilas_error *error);

int32_t nilas_qg_config_default(struct nilas_qg_config *config,
                                int64_t config_size,
                                struct nilas_error *error);

int32_t nilas_qg_set_noise(struct nilas_qg *qg,
                           int64_t member,
                           int64_t seed,
                           double deviation,
                           struct nilas_error *error);

int32_t nilas_qg_set_from(struct nilas_qg *qg,
                          int64_t member,
                          const struct nilas_qg *source,
                          struct nilas_error *error);

int32_t nilas_qg_set_pv(struct nilas_qg *qg,
                        const double *pv,
                        int64_t pv_length,
                        struct nilas_error *error);

int32_t nilas_qg_set_pv_f32(struct nilas_qg *qg,
                            int64_t member,
                            const float *pv,
                            int64_t pv_length,
                            struct nilas_error *error);

int32_t nilas_qg_pv(struct nilas_qg *qg,
                    double *pv,
                    int64_t pv_length,
                    struct nilas_error *error);

int32_t nilas_qg_pv_f32(struct nilas_qg *qg,
                        int64_t member,
                        float *pv,
                        int64_t pv_length,
                        struct nilas_error *error);

int32_t nilas_qg_velocity(struct nilas_qg *qg,
                          int32_t layer,
                          double *u,
                          int64_t u_length,
                          double *v,
                          int64_t v_length,
                          struct nilas_error *error);

int32_t nilas_qg_velocity_f32(struct nilas_qg *qg,
                              int64_t member,
                              int32_t layer,
                              float *u,
                              int64_t u_length,
                              float *v,
                              int64_t v_length,
                              struct nilas_error *error);

int32_t nilas_qg_streamfunction(struct nilas_qg *qg,
                                int32_t layer,
                                double *psi,
                                int64_t psi_length,
                                struct nilas_error *error);

int32_t nilas_qg_streamfunction_f32(struct nilas_qg *qg,
                                    int32_t layer,
                                    float *psi,
                                    int64_t psi_length,
                                    struct nilas_error *error);

int32_t nilas_qg_modes(const struct nilas_qg *qg,
                       int32_t layer,
                       int64_t cutoff,
                       double *modes,
                       int64_t modes_length,
                       struct nilas_error *error);

int32_t nilas_qg_describe(const struct nilas_qg *qg,
                          struct nilas_qg_status *status,
                          int64_t status_size,
                          struct nilas_error *error);

int32_t nilas_model_describe(const char *model,
                             int64_t model_length,
                             struct nilas_model_summary *summary,
                             int64_t summary_size,
                             struct nilas_error *error);

int32_t nilas_model_builtin(char *text,
                            int64_t text_length,
                            int64_t *length,
                            struct nilas_error *error);

int32_t nilas_modes_count(int64_t cutoff,
                          int64_t *modes,
                          struct nilas_error *error);

int32_t nilas_modes_list(int64_t cutoff,
                         int32_t *wavenumbers,
                         int64_t wavenumbers_length,
                         struct nilas_error *error);

int32_t nilas_grid_describe(const struct nilas_grid *grid,
                            double *box_m,
                            int64_t *cutoff,
                            struct nilas_error *error);

int32_t nilas_grid_wind_modes(const struct nilas_grid *grid,
                              const double *field,
                              int64_t field_length,
                              double *modes,
                              int64_t modes_length,
                              struct nilas_error *error);

int32_t nilas_grid_streamfunction_modes(const struct nilas_grid *grid,
                                        const double *psi,
                                        int64_t psi_length,
                                        int64_t cutoff,
                                        double *modes,
                                        int64_t modes_length,
                                        struct nilas_error *error);

int32_t nilas_grid_velocity_modes(const struct nilas_grid *grid,
                                  const double *u,
                                  int64_t u_length,
                                  const double *v,
                                  int64_t v_length,
                                  int64_t cutoff,
                                  double *modes,
                                  int64_t modes_length,
                                  struct nilas_error *error);

int32_t nilas_integrator_config_default(struct nilas_integrator_config *config,
                                        int64_t config_size,
                                        struct nilas_error *error);

int32_t nilas_integrator_workspace_bytes(const struct nilas_integrator_config *config,
                                         const char *model,
                                         int64_t model_length,
                                         const struct nilas_calibration *calibration,
                                         int64_t *bytes,
                                         struct nilas_error *error);

int32_t nilas_integrator_init(const struct nilas_integrator_config *config,
                              const char *model,
                              int64_t model_length,
                              const struct nilas_calibration *calibration,
                              void *workspace,
                              int64_t workspace_length,
                              struct nilas_integrator **integrator,
                              int64_t *values,
                              struct nilas_error *error);

int32_t nilas_integrator_create(const struct nilas_integrator_config *config,
                                const char *model,
                                int64_t model_length,
                                const struct nilas_calibration *calibration,
                                struct nilas_integrator **integrator,
                                int64_t *values,
                                struct nilas_error *error);

int32_t nilas_integrator_destroy(struct nilas_integrator *integrator,
                                 struct nilas_error *error);

int32_t nilas_integrator_step(struct nilas_integrator *integrator,
                              double seconds,
                              struct nilas_error *error);

int32_t nilas_integrator_read(const struct nilas_integrator *integrator,
                              double *values,
                              int64_t values_length,
                              struct nilas_error *error);

int32_t nilas_integrator_set(struct nilas_integrator *integrator,
                             const double *values,
                             int64_t values_length,
                             struct nilas_error *error);

int32_t nilas_fit_config_default(double interval_s,
                                 struct nilas_fit_config *config,
                                 int64_t config_size,
                                 struct nilas_error *error);

int32_t nilas_calibration_workspace_bytes(int64_t max_processes,
                                          int64_t *bytes,
                                          struct nilas_error *error);

int32_t nilas_calibration_init(int64_t max_processes,
                               void *workspace,
                               int64_t workspace_length,
                               struct nilas_calibration **calibration,
                               struct nilas_error *error);

int32_t nilas_calibration_create(int64_t max_processes,
                                 struct nilas_calibration **calibration,
                                 struct nilas_error *error);

int32_t nilas_calibration_destroy(struct nilas_calibration *calibration,
                                  struct nilas_error *error);

int32_t nilas_calibration_fit(struct nilas_calibration *calibration,
                              const struct nilas_fit_config *config,
                              int64_t values,
                              const double *series,
                              int64_t series_length,
                              struct nilas_fit *fit,
                              int64_t fit_size,
                              struct nilas_error *error);

int32_t nilas_calibration_fit_layers(struct nilas_calibration *calibration,
                                     const struct nilas_fit_config *config,
                                     const double *upper,
                                     int64_t upper_length,
                                     const double *lower,
                                     int64_t lower_length,
                                     struct nilas_fit *fits,
                                     int64_t fits_length,
                                     int64_t fit_size,
                                     struct nilas_error *error);

int32_t nilas_calibration_agreement(const struct nilas_calibration *calibration,
                                    int64_t process,
                                    struct nilas_agreement *agreement,
                                    int64_t agreement_size,
                                    struct nilas_error *error);

int32_t nilas_calibration_write_model(const struct nilas_calibration *calibration,
                                      const char *comment,
                                      int64_t comment_length,
                                      double box_m,
                                      const int32_t *wavenumbers,
                                      int64_t wavenumbers_length,
                                      int64_t u_modes,
                                      int64_t v_modes,
                                      char *text,
                                      int64_t text_length,
                                      int64_t *length,
                                      struct nilas_error *error);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* NILAS_H */
